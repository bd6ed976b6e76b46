import { Drop } from 'liquidjs';

/**
 * What a template gets in place of a secret. The value never enters Liquid, so no filter, condition or loop can
 * reveal anything of it, except that it is not empty.
 */
export class SecretReference {
  constructor(
    readonly key: string,
    readonly urlEncoded = false,
  ) {}

  misuse(): Error {
    const uses = `Write {{ vars.${this.key} }} by itself or with url_encode, or test whether it is blank.`;
    return new Error(`vars.${this.key} is secret, so it cannot be changed, compared or captured. ${uses}`);
  }

  get size(): never {
    throw this.misuse();
  }

  /** Liquid compares through these five methods. `blank`, `empty` and `nil` are drops. */
  equals(other: unknown): boolean {
    if (other === '' || other === null || other instanceof Drop) return false;
    throw this.misuse();
  }

  gt(): never {
    throw this.misuse();
  }

  geq(): never {
    throw this.misuse();
  }

  lt(): never {
    throw this.misuse();
  }

  leq(): never {
    throw this.misuse();
  }

  toString(): never {
    throw this.misuse();
  }
}
