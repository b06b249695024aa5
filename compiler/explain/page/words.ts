export const formatCount = (n: number): string => n.toLocaleString("en-US");
export const formatBytes = (n: number): string => `${(n / 1024).toFixed(0)} KiB`;
export const formatTime = (n: number): string => `${n.toFixed(2)} ms`;
