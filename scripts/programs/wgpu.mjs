// The WebGPU checks on wgpu, in Deno.
// Usage: deno run --unstable-webgpu [--allow-write] wgpu.mjs [file for 128x128 RGBA pixels]

import { check } from './webgpu_checks.mjs';

const { verdict, pixels } = await check(navigator.gpu);
if (Deno.args.length > 0) Deno.writeFileSync(Deno.args[0], pixels);
console.log(verdict);
