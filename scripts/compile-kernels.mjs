// Compiles the placer's AssemblyScript kernels to WebAssembly with SIMD, over memory that threads share.
import { join } from "node:path";
import asc from "assemblyscript/asc";

const flags = `placer/kernels/index.ts --outFile dist/placer/kernels.wasm -O3 --noAssert --runtime stub --use abort= --disableWarning 112
  --enable simd,threads --importMemory --sharedMemory --noExportMemory --initialMemory 1 --maximumMemory 65536`;
const { error } = await asc.main([...flags.split(/\s+/), "--baseDir", join(import.meta.dirname, "..")], {
  stderr: process.stderr,
});
if (error) process.exitCode = 1;
