import { createSocket, type Socket as UdpSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DropCounters, LogStore } from '../../logs/index.ts';
import { Config, errorMessage, listen, listenFailure, Log, Periodic } from '../../platform/index.ts';
import type { Batcher } from '../intake/batcher.ts';
import { LogIntake } from '../intake/log-intake.ts';
import { Framing } from './framing.ts';
import { watchKernelDrops } from './kernel-drops.ts';
import { Senders, type Sender } from './senders.ts';
import { SYSLOG_MESSAGES } from './syslog-log.ts';
import { parseSyslog } from './syslog-message.ts';

const LIMITS = { totalBytes: 32 * 1024 * 1024, cameraBytes: 4 * 1024 * 1024 };
const UDP_BUFFER_BYTES = 8 * 1024 * 1024;
/** Datagrams from unknown addresses wait while the inventory is read: the camera may be new. */
const MOST_UNKNOWN_BYTES = 1024 * 1024;
const CONNECTIONS_PER_ADDRESS = 64;
const MOST_CONNECTIONS = 20_000;
const FULL_PAUSE_MS = 25;
const CHORE_PAUSE_MS = 5000;

const isBlank = (message: Buffer): boolean =>
  message.every((byte) => byte === 0 || byte === 10 || byte === 13);

/** Listens for syslog over UDP and TCP. Under overload TCP senders wait, and UDP messages are counted and dropped. */
@Injectable()
export class SyslogReceiver implements OnApplicationBootstrap, OnModuleDestroy {
  /** Null while it is off. */
  port: number | null = null;
  private readonly batcher: Batcher;
  private readonly tcp = createServer({ keepAlive: true, keepAliveInitialDelay: 60_000 }, (socket) =>
    this.admit(socket),
  );
  private udp: UdpSocket | undefined;
  private readonly connections = new Map<string, Set<Socket>>();
  private readonly dropped = new Map<string, { camera: Sender; count: number }>();
  private unknownBytes = 0;
  private kernelDrops = (): number => 0;

  constructor(
    intake: LogIntake,
    private readonly senders: Senders,
    private readonly counters: DropCounters,
    private readonly store: LogStore,
    private readonly periodic: Periodic,
    private readonly config: Config,
    private readonly log: Log,
  ) {
    this.batcher = intake.batcher(SYSLOG_MESSAGES, LIMITS);
    this.tcp.maxConnections = MOST_CONNECTIONS;
  }

  async onApplicationBootstrap(): Promise<void> {
    const { host, syslogPort } = this.config.settings;
    if (syslogPort === undefined || !this.config.has('ingest')) return;
    await this.senders.refresh();
    try {
      const port = await listen(this.tcp, host, syslogPort);
      const { address, family } = this.tcp.address() as AddressInfo;
      this.udp = createSocket({
        type: family === 'IPv6' ? 'udp6' : 'udp4',
        recvBufferSize: UDP_BUFFER_BYTES,
      });
      this.udp.on('message', (message, from) => this.receive(message, from.address));
      await once(this.udp.bind(port, address), 'listening');
      this.kernelDrops = watchKernelDrops(port);
      this.port = port;
    } catch (error) {
      throw listenFailure(error, host, syslogPort, '--syslog-port');
    }
    for (const listener of [this.tcp, this.udp]) {
      listener.on('error', (error) => this.log.warn('trouble with syslog', { error: errorMessage(error) }));
    }
    this.log.info('receiving syslog over UDP and TCP', { host, port: this.port });
    this.periodic.every('reading camera addresses', CHORE_PAUSE_MS, () => this.senders.refresh());
    this.periodic.every('marking dropped syslog', CHORE_PAUSE_MS, () => this.markDrops());
  }

  async onModuleDestroy(): Promise<void> {
    this.port = null;
    this.udp?.close();
    this.tcp.close();
    for (const sockets of this.connections.values()) for (const socket of sockets) socket.destroy();
    await this.batcher.close();
  }

  private receive(payload: Buffer, address: string): void {
    const receivedMs = Date.now();
    const take = (): void => {
      const camera = this.senderOf(payload, address);
      if (!camera || this.batcher.offer({ cameraId: camera.id, receivedMs, payload })) return;
      this.counters.add('syslogOverload');
      this.dropped.set(camera.id, { camera, count: (this.dropped.get(camera.id)?.count ?? 0) + 1 });
    };
    if (this.unknownBytes > MOST_UNKNOWN_BYTES || this.senders.at(address)) return take();
    const size = payload.length + 200;
    const resume = (): void => {
      this.unknownBytes -= size;
      take();
    };
    this.unknownBytes += size;
    this.senders.refresh().then(resume, resume);
  }

  private admit(socket: Socket): void {
    const address = socket.on('error', () => undefined).remoteAddress;
    const sockets = this.connections.get(address ?? '') ?? new Set();
    if (address === undefined || sockets.size >= CONNECTIONS_PER_ADDRESS) return void socket.destroy();
    this.connections.set(address, sockets.add(socket));
    void this.read(socket, address)
      .catch((error: unknown) =>
        this.log.debug('a syslog connection broke', { address, error: errorMessage(error) }),
      )
      .finally(() => {
        sockets.delete(socket.destroy());
        if (sockets.size === 0) this.connections.delete(address);
      });
  }

  /** While a message has no room, nothing more is read, and TCP holds the sender back. */
  private async read(socket: Socket, address: string): Promise<void> {
    if (!this.senders.at(address)) await this.senders.refresh();
    if (!this.senders.at(address)) return this.counters.add('syslogStrangers');
    const framing = new Framing();
    const take = async (frames: Buffer[]): Promise<void> => {
      for (const payload of frames) {
        const camera = this.senderOf(payload, address);
        while (camera && !this.batcher.offer({ cameraId: camera.id, receivedMs: Date.now(), payload })) {
          if (this.port === null) return;
          await sleep(FULL_PAUSE_MS);
        }
      }
    };
    try {
      for await (const chunk of socket) await take(framing.push(chunk as Buffer));
    } finally {
      await take(framing.end());
    }
  }

  /** Among cameras that share an address, the host name in the message decides. */
  private senderOf(message: Buffer, address: string): Sender | undefined {
    if (isBlank(message)) return undefined;
    const cameras = this.senders.at(address);
    if (cameras?.length === 1) return cameras[0];
    const host = cameras && parseSyslog(message).host;
    const named = cameras?.find(({ name }) => name === host);
    if (!named) this.counters.add(cameras ? 'syslogAmbiguous' : 'syslogStrangers');
    return named;
  }

  private async markDrops(): Promise<void> {
    const unread = this.kernelDrops();
    if (unread > 0) this.counters.add('syslogOverload', unread);
    const time = new Date();
    const markers = [...this.dropped.values()].map(({ camera, count }) => {
      const message = `Syslog came faster than it could be stored. Messages dropped: ${count}.`;
      const marker = { source: 'camfleet', level: 'warning', tag: 'camfleet', kind: 'dropped' } as const;
      return { ...marker, camera, time, receivedAt: time, message, detail: { dropped: count } };
    });
    this.dropped.clear();
    if (markers.length > 0) await this.store.append(markers);
  }
}
