import type { FastifyReply } from 'fastify';

/** Calls `ended` once, when the reply has been sent or its connection is gone. */
export function whenReplyEnds(reply: FastifyReply, ended: () => void): void {
  // A reply that waits behind another on its connection is not closed along with it.
  const { socket } = reply.request.raw;
  if (socket.destroyed) return ended();
  const end = (): void => {
    reply.raw.off('close', end);
    socket.off('close', end);
    ended();
  };
  reply.raw.on('close', end);
  socket.prependListener('close', end);
}
