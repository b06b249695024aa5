// npx fuseq build emails.query.ts --out gen && node main.mjs
import { cleaned, wordCounts } from "./gen/index.js";

const emails = [
  `From: Shipping <Shipping@example.com>
Subject: Your order has shipped

<p>Your order is <b>shipping</b> today.</p><p>Orders are beautifully packed &amp; shipped.</p>`,
  `To: support@example.com
from: billing@example.com
Subject: Re: delays

The <a href="https://example.com/orders">order</a> was hopelessly delayed, and amazingly the delays go on.`,
].map((raw) => ({ raw }));

for (const { sender, subject } of await cleaned.rows({ emails })) console.log(`${sender}: ${subject}`);
for (const { word, count } of (await wordCounts.rows({ emails })).slice(0, 3)) console.log(`${count} ${word}`);
