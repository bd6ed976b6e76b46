import { Injectable } from '@nestjs/common';
import { describeTemplateFinding, type KeepRequest, type Kept } from '#contracts';
import { Audit, type Actor } from '../../../access/index.ts';
import { Problem, type Camera, type TemplateVersion } from '../../../platform/index.ts';
import { fileDiff, maskSecrets, serializeBundle, Templates, VersionCache } from '../../../templates/index.ts';
import { lockUndisturbed } from '../../undisturbed.ts';
import { CameraEdits, type CameraEdit } from './camera-edits.ts';
import { EditRefusal } from './edit-refusal.ts';
import { keptBundle, sourceText, type KeptBundle } from './kept-bundle.ts';
import { lineageWarnings, rolloutWarnings } from './warnings.ts';
import { writtenValueWarnings } from './written-values.ts';

function keptOrRefused(camera: Camera, edit: CameraEdit): KeptBundle {
  try {
    return keptBundle(edit);
  } catch (error) {
    if (!(error instanceof EditRefusal)) throw error;
    const cause = maskSecrets(error.message, edit.secrets);
    throw new Problem(422, `${edit.path} on ${camera.name} cannot be kept: ${cause}`, {
      command: error.command,
    });
  }
}

/**
 * Stores a file that was edited on a camera as a new version of its template. The camera and its records stay as
 * they are: nobody knows whether its runner has loaded the edit, until a rollout has confirmed a reload.
 */
@Injectable()
export class EditKeeper {
  constructor(
    private readonly edits: CameraEdits,
    private readonly templates: Templates,
    private readonly versions: VersionCache,
    private readonly audit: Audit,
  ) {}

  async keep(actor: Actor, camera: Camera, request: KeepRequest): Promise<Kept> {
    const began = new Date();
    const edit = await this.edits.read(camera, request.path, began);
    const { path, template, held, file, used } = edit;
    const { bundle, bytes, warnings: merging } = keptOrRefused(camera, edit);
    const findings = await this.templates.check(template, bundle);

    let lineage: string[] = [];
    const follow = (latest: TemplateVersion): void => {
      const isKept = serializeBundle(this.versions.bundle(latest)) === serializeBundle(bundle);
      const versions = { camera: camera.name, template, held, latest: latest.number, isKept };
      lineage = lineageWarnings(versions, request.force ?? false);
    };
    let version: number | null = null;
    if (request.dryRun) follow((await this.templates.resolve(template)).version);
    else {
      const note = request.note ?? `Kept the edit of ${file.path} on ${camera.name}`;
      ({ version } = await this.templates.store(
        actor,
        template,
        note,
        bundle,
        async (transaction, latest) => {
          if (!latest) throw new Problem(409, `${template} has just been deleted.`);
          follow(latest);
          await lockUndisturbed(camera, began, transaction);
          const detail = { template, version: latest.number + 1, basedOn: held, path };
          await this.audit.record(
            actor,
            { action: 'camera.keep', subject: camera.name, detail },
            transaction,
          );
        },
      ));
    }

    const warnings = [
      ...lineage,
      ...[...merging, ...findings.map(describeTemplateFinding)].map((text) =>
        maskSecrets(text, edit.secrets),
      ),
      ...writtenValueWarnings(sourceText(file), sourceText(file, bytes), [used.deployed, used.today]),
      ...rolloutWarnings(camera, used, edit.otherDrift),
    ];
    const diff = fileDiff(file.path, file.bytes, bytes, edit.secrets);
    return { template, version, basedOn: held, path, diff, warnings };
  }
}
