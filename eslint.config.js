import js from "@eslint/js";
import tseslint from "typescript-eslint";

const layers = {
  compiler: ["(^|/)llvm-bindings"],
  "codegen-cpu": ["/compiler/", "/runtime/(?!contract/)", "^ts-morph", "^llvm-bindings"],
  "codegen-gpu": ["/compiler/", "/codegen-cpu/", "/runtime/(?!contract/)", "^ts-morph", "^llvm-bindings"],
  ir: ["/compiler/", "/codegen-", "/runtime/(?!contract/)", "^ts-morph", "^llvm-bindings"],
  "ir/llvm": ["/compiler/", "/codegen-", "/runtime/(?!contract/)", "^ts-morph"],
  runtime: ["/compiler/", "/codegen-", "/ir/", "^(?!\\.|node:|apache-arrow$)"],
};

const layerRules = Object.entries(layers).map(([folder, banned]) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    "no-restricted-imports": [
      "error",
      { patterns: banned.map((regex) => ({ regex, message: "Imports point one way: see docs/architecture.md." })) },
    ],
  },
}));

export default tseslint.config(
  { ignores: ["dist", "**/gen", ".build"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { "no-undef": "off", "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] } },
  {
    files: ["{compiler,codegen-cpu,codegen-gpu,ir,runtime,bench}/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      eqeqeq: "error",
    },
  },
  layerRules,
);
