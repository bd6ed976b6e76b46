import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import pLimit from 'p-limit';
import { CameraClient, CameraError } from '#camera-client';
import type { Discovered, DiscoveryRequest, Sighting } from '#contracts';
import { byName } from '#contracts/name-order';
import { Audit, type Actor } from '../../access/index.ts';
import { CameraSelection, usualHttpPort } from '../../cameras/index.ts';
import { cameraCheck, Config, Problem } from '../../platform/index.ts';
import { targetsOf } from './address-range.ts';
import { detectCamera } from './detect-camera.ts';

const CONCURRENCY = 128;
const DEADLINE_MS = 200_000;
const IDENTIFY_MS = 10_000;

type Address = Pick<Sighting, 'host' | 'httpPort' | 'https'>;

async function identify(
  address: Address,
  login: NonNullable<DiscoveryRequest['login']>,
): Promise<Partial<Sighting>> {
  const client = new CameraClient(
    { ...address, ...login, delivery: 'ftp', filePort: 21 },
    { timeoutMs: IDENTIFY_MS },
  );
  try {
    const { model, serial, firmware } = await client.identify();
    return { model, serial, firmware };
  } catch (error) {
    if (error instanceof CameraError) return { problem: error.message };
    throw error;
  } finally {
    client.close();
  }
}

async function lookAt(address: Address, login: DiscoveryRequest['login']): Promise<Sighting[]> {
  const found = await detectCamera(address);
  if (found === 'nothing') return [];
  const isCamera = found === 'camera';
  const unknown = { model: null, serial: null, firmware: null, knownAs: null, problem: null };
  return [{ ...address, isCamera, ...unknown, ...(isCamera && login && (await identify(address, login))) }];
}

/** Looks for cameras in a range of addresses. It stores nothing, and has no access to stored passwords. */
@Injectable()
export class Discovery implements OnModuleDestroy {
  private searching = false;
  private stopping = false;

  constructor(
    private readonly cameras: CameraSelection,
    private readonly audit: Audit,
    private readonly config: Config,
  ) {}

  onModuleDestroy(): void {
    this.stopping = true;
  }

  async search(
    actor: Actor,
    { range, https = false, login, ...request }: DiscoveryRequest,
  ): Promise<Discovered> {
    const ports = request.ports ?? [usualHttpPort({ https })];
    const targets = targetsOf(range, ports, cameraCheck(this.config.settings));
    if (this.searching) throw new Problem(429, 'Another search is running. Try again when it has ended.');
    this.searching = true;
    try {
      const detail = { ports, https, withLogin: login !== undefined };
      await this.audit.record(actor, { action: 'camera.discover', subject: range, detail });
      const deadline = Date.now() + DEADLINE_MS;
      let tried = 0;
      const sightings = await pLimit(CONCURRENCY).map(targets, (target) => {
        if (this.stopping || Date.now() > deadline) return [];
        tried++;
        return lookAt({ ...target, https }, login);
      });
      return { tried, total: targets.length, items: await this.named(actor, sightings.flat()) };
    } finally {
      this.searching = false;
    }
  }

  private async named(actor: Actor, sightings: Sighting[]): Promise<Sighting[]> {
    const known = (await this.cameras.selectBrief(actor, {})).sort(byName);
    const byAddress = new Map(known.map(({ host, httpPort, name }) => [`${host} ${httpPort}`, name]));
    const bySerial = new Map(
      known.flatMap(({ serial, name }) => (serial === null ? [] : [[serial, name] as const])),
    );
    return sightings.map((sighting) => {
      const { serial, host, httpPort } = sighting;
      return {
        ...sighting,
        knownAs: bySerial.get(serial ?? '') ?? byAddress.get(`${host} ${httpPort}`) ?? null,
      };
    });
  }
}
