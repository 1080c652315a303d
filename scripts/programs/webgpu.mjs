// The WebGPU checks on Dawn, in Node.js.
// Usage: node webgpu.mjs <folder that holds node_modules/webgpu> <file for 128x128 RGBA pixels>

import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { check } from './webgpu_checks.mjs';

const { create, globals } = await import(pathToFileURL(`${process.argv[2]}/node_modules/webgpu/index.js`));
Object.assign(globalThis, globals);
// Dawn's instance must outlive what is made from it.
globalThis.gpu = create(['backend=vulkan']);
const { verdict, pixels } = await check(globalThis.gpu);
writeFileSync(process.argv[3], pixels);
console.log(verdict);
process.exit(0);
