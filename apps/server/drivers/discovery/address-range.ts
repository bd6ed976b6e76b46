import { isIPv4 } from 'node:net';
import type { AddressCheck } from '#camera-client';
import { Problem } from '../../platform/index.ts';

export const MAX_TARGETS = 8192;

function numberOf(address: string): number {
  return address.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
}

function addressOf(number: number): string {
  return [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join('.');
}

function boundsOf(range: string): [first: number, last: number] | undefined {
  const [, start = '', bits, end] =
    /^([\d.]+)(?:\/(\d\d?)|[-–]([\d.]+))?$/.exec(range.replace(/\s/g, '')) ?? [];
  if (!isIPv4(start) || Number(bits) > 32) return undefined;
  if (bits === undefined) {
    const last = end === undefined || end.includes('.') ? (end ?? start) : start.replace(/\d+$/, end);
    return isIPv4(last) && numberOf(last) >= numberOf(start) ? [numberOf(start), numberOf(last)] : undefined;
  }
  const size = 2 ** (32 - Number(bits));
  const network = numberOf(start) - (numberOf(start) % size);
  // The first and last are the network's own address and its broadcast.
  return size > 2 ? [network + 1, network + size - 2] : [network, network + size - 1];
}

/** Every address and port to try, in order. */
export function targetsOf(
  range: string,
  ports: readonly number[],
  check: AddressCheck,
): { host: string; httpPort: number }[] {
  const bounds = boundsOf(range);
  if (!bounds) {
    const forms = '127.0.10.0/24, 127.0.10.1-127.0.10.50, 127.0.10.1-50 or one address';
    throw new Problem(400, `"${range}" is not a range of IPv4 addresses. Write it as ${forms}.`);
  }
  const [first, last] = bounds;
  const distinct = [...new Set(ports)];
  const total = (last - first + 1) * distinct.length;
  if (total > MAX_TARGETS) {
    throw new Problem(
      400,
      `That is ${total} addresses and ports to try. Search at most ${MAX_TARGETS} at a time.`,
    );
  }
  const hosts = Array.from({ length: last - first + 1 }, (_, offset) => addressOf(first + offset));
  const fault = hosts.map(check).find((text) => text !== null);
  if (fault) throw new Problem(400, `Nothing was searched: ${fault}.`);
  return hosts.flatMap((host) => distinct.map((httpPort) => ({ host, httpPort })));
}
