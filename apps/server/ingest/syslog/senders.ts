import { lookup } from 'node:dns/promises';
import { isIP, SocketAddress } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/index.ts';

export interface Sender {
  id: string;
  name: string;
}

const LEAST_PAUSE_MS = 1000;
const NAME_KEPT_MS = 300_000;
const LOOKUP_PATIENCE_MS = 500;

/** One spelling for each address: an IPv4 sender reaches an IPv6 socket as `::ffff:a.b.c.d`. */
function canonical(address: string): string {
  if (!address.includes(':')) return address;
  return new SocketAddress({ address, family: 'ipv6' }).address.replace(/^::ffff:(?=\d+\.)/, '');
}

/** Knows the cameras by their addresses. */
@Injectable()
export class Senders {
  private byAddress = new Map<string, Sender[]>();
  private readonly resolved = new Map<string, { addresses: string[]; time: number }>();
  private resolving: Promise<void> | undefined;
  private reading: Promise<void> | undefined;
  /** The read that has not yet begun. One that has may be older than a caller's camera. */
  private next: Promise<void> | undefined;
  private readAt = -Infinity;

  constructor(private readonly db: Database) {}

  /** Several, if they share the address. */
  at(address: string): Sender[] | undefined {
    return this.byAddress.get(canonical(address));
  }

  /** Reads the inventory again, though at most once a second however many ask. */
  refresh(): Promise<void> {
    return (this.next ??= this.readInTurn());
  }

  private async readInTurn(): Promise<void> {
    await this.reading?.catch(() => undefined);
    await sleep(Math.max(0, this.readAt + LEAST_PAUSE_MS - performance.now()));
    this.next = undefined;
    this.reading = this.read().finally(() => (this.readAt = performance.now()));
    await this.reading;
  }

  private async read(): Promise<void> {
    const { rows } = await this.db.pool.query<Sender & { host: string }>(
      `SELECT id, name, btrim(host, '[]') AS host FROM "Camera"`,
    );
    const names = new Set(rows.map(({ host }) => host).filter((host) => isIP(host) === 0));
    this.resolving ??= this.resolve(names).finally(() => (this.resolving = undefined));
    if (names.size > 0) await Promise.race([this.resolving, sleep(LOOKUP_PATIENCE_MS)]);

    const byAddress = new Map<string, Sender[]>();
    for (const { host, ...sender } of rows) {
      for (const address of names.has(host)
        ? (this.resolved.get(host)?.addresses ?? [])
        : [canonical(host)]) {
        const sharing = byAddress.get(address);
        if (sharing) sharing.push(sender);
        else byAddress.set(address, [sender]);
      }
    }
    this.byAddress = byAddress;
  }

  /** One at a time, since a lookup holds one of the few threads that file access and compression need too. */
  private async resolve(names: ReadonlySet<string>): Promise<void> {
    for (const name of this.resolved.keys()) if (!names.has(name)) this.resolved.delete(name);
    for (const name of names) {
      const known = this.resolved.get(name);
      if (known && performance.now() - known.time < NAME_KEPT_MS) continue;
      const addresses = await lookup(name, { all: true }).then(
        (found) => [...new Set(found.map(({ address }) => canonical(address)))],
        () => known?.addresses ?? [],
      );
      this.resolved.set(name, { addresses, time: performance.now() });
    }
  }
}
