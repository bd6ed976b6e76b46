import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

/** Columns of /proc/net/udp. */
const [LOCAL_ADDRESS, INODE, DROPS] = [1, 9, 12];

function orNothing<Item>(read: () => Item[]): Item[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function udpSockets(): string[][] {
  return ['udp', 'udp6']
    .flatMap((table) => orNothing(() => readFileSync(`/proc/net/${table}`, 'latin1').split('\n').slice(1)))
    .map((row) => row.trim().split(/\s+/));
}

/**
 * Watches this process's UDP socket on that port. Each call of the result gives the number of datagrams that
 * the kernel has dropped since the call before. Only Linux tells; elsewhere it is always 0.
 */
export function watchKernelDrops(port: number): () => number {
  const held = orNothing(() => readdirSync('/proc/self/fd')).flatMap((descriptor) =>
    orNothing(() => [readlinkSync(`/proc/self/fd/${descriptor}`)]),
  );
  const inode = udpSockets().find(
    (row) =>
      Number.parseInt(row[LOCAL_ADDRESS]?.split(':')[1] ?? '', 16) === port &&
      held.includes(`socket:[${row[INODE] ?? ''}]`),
  )?.[INODE];
  if (inode === undefined) return () => 0;

  let known = 0;
  return () => {
    const total = Number(udpSockets().find((row) => row[INODE] === inode)?.[DROPS] ?? known);
    const fresh = Math.max(0, total - known);
    known = total;
    return fresh;
  };
}
