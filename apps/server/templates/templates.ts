import { Injectable } from '@nestjs/common';
import { describeTemplateFinding, TemplateName, type PushedTemplate, type TemplateFinding } from '#contracts';
import { Audit, type Actor } from '../access/index.ts';
import { VariableStore } from '../cameras/index.ts';
import {
  Database,
  Problem,
  Secrets,
  storable,
  type Template,
  type TemplateVersion,
  type Transaction,
} from '../platform/index.ts';
import {
  assembleBundle,
  serializeBundle,
  sizeFault,
  withoutLitter,
  type Bundle,
  type GivenFile,
} from './bundle/bundle.ts';
import { secretKeysOf } from './bundle/manifest.ts';
import { compileBundle } from './compile.ts';
import { checkBundle } from './push-check.ts';
import { VersionCache } from './version-cache.ts';

const ERRORS_SHOWN = 20;

export interface Push {
  name: string;
  note?: string | undefined;
  files: readonly GivenFile[];
  /** The files are not Liquid, and render to their own bytes. */
  literal?: boolean;
}

/** Stores templates. A version, once stored, never changes. */
@Injectable()
export class Templates {
  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly versions: VersionCache,
    private readonly variables: VariableStore,
    private readonly audit: Audit,
  ) {}

  /** The latest version, unless `number` names one. */
  async resolve(name: string, number?: number): Promise<{ template: Template; version: TemplateVersion }> {
    const template = await this.db.template.findUnique({
      where: { name },
      include: { versions: { where: { number }, orderBy: { number: 'desc' }, take: 1 } },
    });
    if (!template) throw new Problem(404, `No template is named "${name}".`);
    const {
      versions: [version],
      ...plain
    } = template;
    if (version) return { template: plain, version };
    throw new Problem(404, `${name} has no version ${number ?? 1}.`);
  }

  /** Refuses a template with errors: a Problem of status 422, whose `findings` lists them. */
  async push(actor: Actor, { name, note = '', files: given, literal }: Push): Promise<PushedTemplate> {
    const [nameFault] = TemplateName.safeParse(name).error?.issues ?? [];
    if (nameFault) throw new Problem(400, `"${name}" is not a valid name: ${nameFault.message}.`);
    const { bundle, errors, skipped } = await this.assemble(name, given);
    if (literal) bundle.manifest.literal = true;
    refuseErrors(name, errors);
    if (!bundle.files.some(({ kind }) => kind === 'task')) {
      throw new Problem(
        422,
        `${name} was not stored: it has no task file. A template needs at least one .xml file.`,
      );
    }
    const warnings = await this.check(name, bundle);
    return { name, ...(await this.store(actor, name, note, bundle)), warnings, skipped };
  }

  /** The warnings of a push. It refuses a bundle with errors, as a push does. */
  async check(name: string, bundle: Bundle): Promise<TemplateFinding[]> {
    const { compiled, errors: syntaxErrors } = compileBundle(bundle);
    refuseErrors(name, syntaxErrors);
    const warnings = checkBundle(compiled, await this.variables.declaredSecret());
    refuseErrors(name, warnings);
    return warnings;
  }

  /** The bundle that these files would be as the template's next version. */
  async assemble(
    name: string,
    given: readonly GivenFile[],
  ): Promise<{ bundle: Bundle; errors: TemplateFinding[]; skipped: string[] }> {
    const { files, skipped } = withoutLitter(given);
    const tooMuch = sizeFault(files);
    if (tooMuch) throw new Problem(413, tooMuch);
    const previous = await this.latest(name, this.db);
    return { ...assembleBundle(files, previous ? this.versions.bundle(previous).manifest : {}), skipped };
  }

  /** `release` runs first, in the same transaction. It deletes what refers to the template, or refuses by throwing. */
  async delete(
    actor: Actor,
    name: string,
    release: (templateId: string, transaction: Transaction) => Promise<void>,
  ): Promise<void> {
    const { id: templateId } = (await this.resolve(name)).template;
    await this.db.$transaction(async (transaction) => {
      // Whatever is about to refer to the template waits for this lock.
      await transaction.$executeRaw`SELECT 1 FROM "Template" WHERE "id" = ${templateId}::uuid FOR UPDATE`;
      await release(templateId, transaction);
      const versions = await transaction.templateVersion.findMany({
        where: { templateId },
        select: { secretKeys: true },
      });
      await this.variables.keepSecret(
        versions.flatMap(({ secretKeys }) => secretKeys),
        transaction,
      );
      await transaction.template.deleteMany({ where: { id: templateId } });
      const detail = { versions: versions.length };
      await this.audit.record(actor, { action: 'template.delete', subject: name, detail }, transaction);
    });
  }

  /** Takes a bundle that has passed `check`. `before` runs in the same transaction, and may refuse by throwing. */
  store(
    actor: Actor,
    name: string,
    givenNote: string,
    bundle: Bundle,
    before?: (transaction: Transaction, latest: TemplateVersion | null) => Promise<void>,
  ): Promise<{ version: number; created: boolean }> {
    const note = storable(givenNote);
    const content = serializeBundle(bundle);
    return this.db.$transaction(async (transaction) => {
      await transaction.template.createMany({ data: { name }, skipDuplicates: true });
      // Pushes to one template take turns, so that each gets a number of its own.
      await transaction.$executeRaw`SELECT 1 FROM "Template" WHERE "name" = ${name} FOR NO KEY UPDATE`;
      const latest = await this.latest(name, transaction);
      await before?.(transaction, latest);
      if (latest && this.secrets.unseal(latest.sealedBundle) === content)
        return { version: latest.number, created: false };

      const number = (latest?.number ?? 0) + 1;
      await transaction.templateVersion.create({
        data: {
          template: { connect: { name } },
          number,
          author: actor.name,
          note,
          sealedBundle: this.secrets.seal(content),
          secretKeys: secretKeysOf(bundle.manifest),
        },
        select: { id: true },
      });
      const detail = { version: number, note, files: bundle.files.map(({ path }) => path) };
      await this.audit.record(actor, { action: 'template.push', subject: name, detail }, transaction);
      return { version: number, created: true };
    });
  }

  private latest(name: string, db: Transaction): Promise<TemplateVersion | null> {
    return db.templateVersion.findFirst({ where: { template: { name } }, orderBy: { number: 'desc' } });
  }
}

function refuseErrors(name: string, findings: readonly TemplateFinding[]): void {
  const errors = findings.filter(({ severity }) => severity === 'error');
  if (errors.length === 0) return;
  const lines = errors.slice(0, ERRORS_SHOWN).map(describeTemplateFinding);
  if (errors.length > ERRORS_SHOWN) lines.push(`and ${errors.length - ERRORS_SHOWN} more`);
  throw new Problem(422, `${name} was not stored:\n${lines.join('\n')}`, { findings });
}
