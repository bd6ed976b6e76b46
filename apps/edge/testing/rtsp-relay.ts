import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';

/** An RTSP server that passes what one ffmpeg publishes on to every player, over TCP. Players must log in. */
export async function startRtspRelay(login: string) {
  const sockets = new Set<Socket>();
  const players = new Set<Socket>();
  const relay = { description: '', isDown: false };

  function answer(socket: Socket, head: string, body: string) {
    const [method, url] = head.split(' ');
    const header = (name: string) => new RegExp(`^${name}: *(.*)`, 'im').exec(head)?.[1];
    const reply = (status: string, lines: string[], text = '') =>
      socket.write([`RTSP/1.0 ${status}`, `CSeq: ${header('CSeq')}`, ...lines, '', text].join('\r\n'));
    if (method === 'ANNOUNCE') relay.description = body;
    if (method === 'DESCRIBE') {
      if (relay.isDown) return reply('503 Service Unavailable', []);
      if (header('Authorization') !== `Basic ${Buffer.from(login).toString('base64')}`)
        return reply('401 Unauthorized', ['WWW-Authenticate: Basic realm="camera"']);
      const lines = [`Content-Base: ${url!.split('?')[0]}/`, `Content-Length: ${relay.description.length}`];
      return reply('200 OK', ['Content-Type: application/sdp', ...lines], relay.description);
    }
    reply('200 OK', ['Session: 1', ...(method === 'SETUP' ? [`Transport: ${header('Transport')}`] : [])]);
    if (method === 'PLAY') players.add(socket);
  }

  const server = createServer((socket) => {
    let held = Buffer.alloc(0);
    sockets.add(socket.setNoDelay());
    socket.on('error', () => undefined).on('close', () => players.delete(socket));
    socket.on('data', (piece) => {
      for (held = Buffer.concat([held, piece]); held.length >= 4;) {
        const isPacket = held[0] === 0x24;
        const headEnd = isPacket ? 4 : held.indexOf('\r\n\r\n') + 4;
        const head = held.toString('latin1', 0, headEnd);
        const end =
          headEnd +
          (isPacket ? held.readUInt16BE(2) : Number(/content-length: *(\d+)/i.exec(head)?.[1] ?? 0));
        if (headEnd < 4 || held.length < end) return;
        if (!isPacket) answer(socket, head, held.toString('latin1', headEnd, end));
        else if (!players.has(socket)) for (const player of players) player.write(held.subarray(0, end));
        held = held.subarray(end);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(relay, {
    port: (server.address() as AddressInfo).port,
    players,
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  });
}
