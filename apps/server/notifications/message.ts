import { createHmac, randomBytes } from 'node:crypto';

const SECRET_PREFIX = 'whsec_';
const MAX_ATTEMPTS = 12;
const FIRST_PAUSE_MS = 2000;
const MAX_PAUSE_MS = 6 * 3_600_000;

export interface Message {
  /** The same on every try, so that a receiver can drop a repeat. */
  id: string;
  body: string;
}

export function newSigningSecret(): string {
  return SECRET_PREFIX + randomBytes(32).toString('base64');
}

export function messageBody(event: string, data: object): string {
  return JSON.stringify({ type: event, timestamp: new Date().toISOString(), data });
}

/** The Standard Webhooks scheme, for which receivers have libraries. */
export function signedHeaders({ id, body }: Message, secret: string, nowMs: number): Record<string, string> {
  const timestamp = String(Math.floor(nowMs / 1000));
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64');
  const signature = createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64');
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
}

/** The pause after a failed try, or null to give up. It triples, so the tries span most of a day. */
export function pauseAfterMs(attempts: number, random = Math.random()): number | null {
  if (attempts >= MAX_ATTEMPTS) return null;
  return Math.round(Math.min(MAX_PAUSE_MS, FIRST_PAUSE_MS * 3 ** (attempts - 1)) * (0.5 + random / 2));
}
