export interface Target {
  /** Debian's name for the architecture, whose musl, libgcc and BearSSL are linked. */
  debian: string;
  /** The folder of musl's headers and libraries, and the compiler's target. */
  musl: string;
  gnu: string;
  flags: string[];
}

export const TARGETS = {
  armv5: {
    debian: 'armel',
    musl: 'arm-linux-musleabi',
    gnu: 'arm-linux-gnueabi',
    // Soft float has one rounding mode. QuickJS asks for the others only to break ties in toFixed and its kin.
    flags: [
      '-march=armv5te',
      '-mfloat-abi=soft',
      '-DFE_DOWNWARD=0',
      '-DFE_UPWARD=0',
      '-Wno-atomic-alignment',
    ],
  },
  armv7: {
    debian: 'armhf',
    musl: 'arm-linux-musleabihf',
    gnu: 'arm-linux-gnueabihf',
    flags: ['-march=armv7-a', '-mfloat-abi=hard', '-mfpu=vfpv3-d16'],
  },
  aarch64: { debian: 'arm64', musl: 'aarch64-linux-musl', gnu: 'aarch64-linux-gnu', flags: [] },
  x86_64: { debian: 'amd64', musl: 'x86_64-linux-musl', gnu: 'x86_64-linux-gnu', flags: [] },
} satisfies Record<string, Target>;

export type TargetName = keyof typeof TARGETS;
