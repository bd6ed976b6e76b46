export function randomHex(random: () => number, digits: number): string {
  return Array.from({ length: digits }, () => Math.floor(random() * 16).toString(16)).join('');
}

/** Doubles with each failure up to a cap. Half of it is chance, so that a fleet does not retry in step. */
export function backoffMs(failures: number, firstMs: number, capMs: number, random: () => number): number {
  return Math.min(capMs, firstMs * 2 ** failures) * (0.5 + random() / 2);
}
