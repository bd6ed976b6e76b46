import { Injectable } from '@nestjs/common';
import type { Drift } from '#contracts';
import { VariableStore } from '../../../cameras/index.ts';
import { asHeld, asProblem, Drivers, readVerified, type ReportedFiles } from '../../../drivers/index.ts';
import { Database, Problem, Secrets, sha256, type Camera, type OwnedFile } from '../../../platform/index.ts';
import {
  bindAll,
  inputsOf,
  renderValuesOf,
  VersionCache,
  type UsedInputs,
} from '../../../templates/index.ts';
import type { Content } from '../../content/content.ts';
import { FileContents } from '../../content/file-contents.ts';
import { findDrift } from '../../drift/drift.ts';
import { requireUndisturbed } from '../../undisturbed.ts';
import { inputsFrom } from './deployed-inputs.ts';
import type { EditedFile } from './kept-bundle.ts';
import { ownedFileNamed, refuseShared, sourceFileOf } from './owned-file.ts';

export interface CameraEdit extends EditedFile {
  /** On the camera. */
  path: string;
  template: string;
  /** The version that the camera holds. */
  held: number;
  used: { deployed: UsedInputs; today: UsedInputs };
  /** Of the template's other files. */
  otherDrift: Drift[];
}

/** Reads an edited file from its camera, together with all that it was deployed from. */
@Injectable()
export class CameraEdits {
  constructor(
    private readonly db: Database,
    private readonly drivers: Drivers,
    private readonly contents: FileContents,
    private readonly versions: VersionCache,
    private readonly variables: VariableStore,
    private readonly secrets: Secrets,
  ) {}

  async read(camera: Camera, name: string, began: Date): Promise<CameraEdit> {
    await requireUndisturbed(camera, began, this.db);
    const where = { cameraId: camera.id };
    const owned = await this.db.ownedFile.findMany({ where });
    const held = await this.db.assignment.findMany({ where, include: { template: true, version: true } });
    const row = ownedFileNamed(camera.name, owned, name);
    const { path, template, sha256: deployedHash } = row;
    refuseShared(path, held);
    const assignment = held.find((one) => one.template.name === template);
    if (!assignment) throw new Problem(409, `${camera.name} does not hold ${template}. Roll it out first.`);
    const compiled = this.versions.compiled(assignment.version);
    const file = sourceFileOf(row, compiled);

    const siblings = owned.filter((other) => other.template === template && other !== row);
    const reported = await this.visit(camera, [row, ...siblings]);
    await requireUndisturbed(camera, began, this.db);
    const bytes = reported.files.get(path);
    if (!bytes) throw new Problem(409, `${path} is missing on ${camera.name}. A repair restores it.`);
    if (sha256(bytes) === deployedHash)
      throw new Problem(409, `${path} on ${camera.name} is as it was deployed, so there is no edit to keep.`);

    const values = renderValuesOf(camera, await this.variables.valuesFor([camera]));
    const today = inputsOf(compiled, values);
    const sealed = (assignment.content as Content | null)?.sealedInputs;
    const deployed = sealed ? (JSON.parse(this.secrets.unseal(sealed)) as UsedInputs) : today;
    const inputs = inputsFrom(deployed, values.camera);
    const secrets = [
      ...owned.flatMap((holder) => this.contents.secretsOf(holder)),
      ...values.values.flatMap(({ secret, value }) => (secret ? value : [])),
      // A value may have been made secret after it was deployed.
      ...bindAll(compiled, values).flatMap(({ shown: { secret, key }, value }) =>
        secret ? [value, inputs.values.get(key)?.value].map((one) => String(one ?? '')) : [],
      ),
      this.secrets.unseal(camera.sealedPassword),
    ];
    return {
      ...{ path, template, held: assignment.version.number, compiled, file, inputs, deployedHash, bytes },
      secrets: [...new Set(secrets)].filter((secret) => secret !== ''),
      used: { deployed, today },
      otherDrift: findDrift(siblings, reported),
    };
  }

  private async visit(camera: Camera, files: readonly OwnedFile[]): Promise<ReportedFiles> {
    // More tries could lock the account.
    if (camera.reach === 'denied') {
      throw new Problem(
        409,
        `${camera.name} refused the last login. Correct the login, or check the camera again.`,
        { cause: 'login' },
      );
    }
    try {
      const paths = files.map(({ path }) => path);
      return await this.drivers.visit(asHeld(camera), {}, (session) => readVerified(session, paths));
    } catch (error) {
      throw asProblem(camera, error);
    }
  }
}
