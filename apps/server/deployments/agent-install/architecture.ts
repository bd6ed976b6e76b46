import type { Architecture } from '#contracts';

const ELF_MAGIC = 0x7f454c46;
const MACHINES = { arm: 40, x86_64: 62, aarch64: 183 };
const ARM_HARD_FLOAT = 0x400;

/** The build that runs where this program runs. Null if it is no ELF file, `other` if there is no such build. */
export function architectureOf(program: Buffer): Architecture | 'other' | null {
  if (program.length < 52 || program.readUInt32BE(0) !== ELF_MAGIC) return null;
  const [is64Bit, isLittleEndian] = [program[4] === 2, program[5] === 1];
  if (!isLittleEndian) return 'other';
  const machine = program.readUInt16LE(18);
  // A soft-float system may be of any age, and the ARMv5 build runs on all of them.
  if (machine === MACHINES.arm) return program.readUInt32LE(36) & ARM_HARD_FLOAT ? 'armv7' : 'armv5';
  if (machine === MACHINES.aarch64 && is64Bit) return 'aarch64';
  return machine === MACHINES.x86_64 && is64Bit ? 'x86_64' : 'other';
}
