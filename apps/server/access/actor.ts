import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Role } from '#contracts';

/** Who asks for something: a user, a token, or the server itself. */
export interface Actor {
  name: string;
  role: Role;
  /** A selector. The actor sees only the cameras that match it, or the whole fleet without one. */
  scope?: string;
  /** `session`, or `token` and its id. Without it, the server itself acts. */
  via?: string;
  address?: string;
}

/** For background work. */
export const SERVER: Actor = { name: 'camfleet', role: 'admin' };

/** Gives a route its `Actor`. */
export const Caller = createParamDecorator(
  (_data: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<{ actor: Actor }>().actor,
);
