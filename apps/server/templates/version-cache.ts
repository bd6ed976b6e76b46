import { Injectable } from '@nestjs/common';
import { Secrets, type TemplateVersion } from '../platform/index.ts';
import { parseBundle, type Bundle } from './bundle/bundle.ts';
import { compileBundle, type CompiledBundle } from './compile.ts';

const MAX_VERSIONS = 200;
const MAX_STORED_BYTES = 48 * 1024 * 1024;

type Stored = Pick<TemplateVersion, 'id' | 'sealedBundle'>;

/** Opens stored versions. They never change, so the most recently used stay parsed. */
@Injectable()
export class VersionCache {
  private readonly entries = new Map<string, { compiled: CompiledBundle; size: number }>();
  private size = 0;

  constructor(private readonly secrets: Secrets) {}

  bundle(version: Stored): Bundle {
    return (
      this.entries.get(version.id)?.compiled.bundle ?? parseBundle(this.secrets.unseal(version.sealedBundle))
    );
  }

  compiled(version: Stored): CompiledBundle {
    const entry = this.entries.get(version.id) ?? this.load(version);
    this.entries.delete(version.id);
    this.entries.set(version.id, entry);
    for (const [id, { size }] of this.entries) {
      if (this.entries.size <= MAX_VERSIONS && this.size <= MAX_STORED_BYTES) break;
      this.entries.delete(id);
      this.size -= size;
    }
    return entry.compiled;
  }

  private load(version: Stored): { compiled: CompiledBundle; size: number } {
    const { compiled, errors } = compileBundle(this.bundle(version));
    if (errors[0])
      throw new Error(`A stored template no longer parses: ${errors[0].path}: ${errors[0].message}`);
    this.size += version.sealedBundle.length;
    return { compiled, size: version.sealedBundle.length };
  }
}
