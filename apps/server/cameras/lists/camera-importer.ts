import { Injectable } from '@nestjs/common';
import type { CameraImport, ImportRemark, ImportReport } from '#contracts';
import { Audit, type Actor } from '../../access/index.ts';
import { Database, Problem, storable, type Camera, type Transaction } from '../../platform/index.ts';
import { newSettings, type Edit } from '../camera-edit.ts';
import { CameraSelection } from '../camera-selection.ts';
import { CameraStore } from '../camera-store.ts';
import { EnrolmentQueue } from '../enrolment-queue.ts';
import { EXPOSURE, isConfirmed } from '../password-exposure.ts';
import { VariableStore } from '../variables/variable-store.ts';
import { readCameraRows, type CameraRow, type CameraRows } from './camera-rows.ts';
import { titleOf } from './columns.ts';

interface Step extends CameraRow {
  /** Absent for a new camera. */
  edit?: Edit & { id: string };
  /** The columns that change a known camera. */
  columns: string[];
}

const isChange = ({ edit, columns }: Step): boolean => !edit || columns.length > 0;

/** A camera that was renamed in the list would otherwise become two, unnoticed. */
function sharedAddresses(steps: readonly Step[], known: readonly Camera[]): ImportRemark[] {
  const addressOf = ({ host, httpPort }: Pick<Camera, 'host' | 'httpPort'>): string => `${host} ${httpPort}`;
  const listed = new Set(steps.map(({ camera }) => camera.name));
  const holders = new Map(
    known.filter(({ name }) => !listed.has(name)).map((one) => [addressOf(one), one.name]),
  );
  return steps.flatMap(({ row, camera, edit }) => {
    const address = addressOf(edit?.settings ?? newSettings(camera));
    const holder = holders.get(address);
    if (holder !== undefined)
      return { row, column: 'host', message: `has the same port as camera "${holder}".` };
    holders.set(address, camera.name);
    return [];
  });
}

function reportOf(steps: readonly Step[], known: readonly Camera[], list: CameraRows): ImportReport {
  const changes = steps.filter(isChange);
  const created = changes.filter(({ edit }) => !edit).length;
  return {
    applied: false,
    created,
    updated: changes.length - created,
    unchanged: steps.length - changes.length,
    skipped: new Set(list.errors.map(({ row }) => row)).size,
    changes: changes.map(({ row, camera, edit, columns }) => {
      return { row, name: camera.name, action: edit ? 'update' : 'create', columns };
    }),
    errors: list.errors,
    warnings: [...list.warnings, ...sharedAddresses(steps, known)],
  };
}

function refusal(report: ImportReport): Problem {
  const [first] = report.errors;
  const example = `row ${first?.row ?? ''}: ${first?.column ?? 'it'} ${first?.message ?? ''}`;
  const count = report.skipped === 1 ? '1 row has' : `${report.skipped} rows have`;
  return new Problem(422, `Nothing was imported, because ${count} errors. The first is in ${example}`, {
    report,
  });
}

/** Brings the inventory in line with a list, by name and in one transaction. It never removes a camera. */
@Injectable()
export class CameraImporter {
  constructor(
    private readonly db: Database,
    private readonly cameras: CameraSelection,
    private readonly store: CameraStore,
    private readonly variables: VariableStore,
    private readonly enrolment: EnrolmentQueue,
    private readonly audit: Audit,
  ) {}

  async import(actor: Actor, request: CameraImport, sendPassword = false): Promise<ImportReport> {
    const confirmed = isConfirmed(actor, sendPassword);
    const list = await readCameraRows(Buffer.from(request.content, 'base64'), request);
    const { report, due } = await this.db.$transaction(async (transaction) => {
      await this.store.lock(transaction);
      const known = await this.cameras.select(actor, {}, transaction);
      const steps = (await this.plan(list.rows, known, transaction)).filter((step) => {
        const fault = this.faultOf(step, confirmed);
        if (fault) list.errors.push(fault);
        return !fault;
      });
      list.errors.sort((a, b) => (a.row ?? 0) - (b.row ?? 0));
      const planned = reportOf(steps, known, list);
      if (request.dryRun) return { report: planned, due: [] };
      if (list.errors.length > 0 && !request.skipErrors) throw refusal(planned);

      const { created, updated, skipped, changes } = planned;
      const changed = changes.slice(0, 100).map(({ name, action, columns }) => ({ name, action, columns }));
      const subject = storable(request.fileName ?? 'camera list');
      const passwordsSent = steps.filter(({ edit }) => edit?.exposing.length).length || undefined;
      const entry = {
        action: 'camera.import',
        subject,
        detail: { created, updated, skipped, changed, passwordsSent },
      };
      await this.audit.record(actor, entry, transaction);
      return {
        report: { ...planned, applied: true },
        due: await this.apply(actor, steps.filter(isChange), transaction),
      };
    });
    await this.enrolment.begin(due);
    return report;
  }

  private faultOf({ row, camera, edit }: Step, confirmed: boolean): ImportRemark | null {
    const refused = this.store.hostFault(edit ?? camera);
    if (refused) return { row, column: 'host', message: `${refused.slice(camera.host.length + 1)}.` };
    const [setting] = confirmed ? [] : (edit?.exposing ?? []);
    return setting ? { row, column: titleOf(setting), message: `${EXPOSURE}.`, needs: 'sendPassword' } : null;
  }

  private async plan(
    rows: readonly CameraRow[],
    known: readonly Camera[],
    transaction: Transaction,
  ): Promise<Step[]> {
    const byName = new Map(known.map((camera) => [camera.name, camera]));
    const ids = rows.flatMap(({ camera }) => byName.get(camera.name)?.id ?? []);
    const values = await this.variables.visibleForCameras(ids, transaction);
    return rows.map((row) => {
      const stored = byName.get(row.camera.name);
      if (!stored) return { ...row, columns: [] };
      const edit = { ...this.store.plan(stored, row.camera), id: stored.id };
      const labels = stored.labels as Record<string, string>;
      const columns = [
        ...edit.fields.flatMap((field) => (field === 'labels' ? [] : titleOf(field))),
        ...Object.keys(row.camera.labels ?? {})
          .filter((key) => labels[key] !== edit.settings.labels[key])
          .map((key) => `label.${key}`),
        // A secret cannot be compared, so a cell that holds one always counts as a change.
        ...Object.keys(row.variables)
          .filter((key) => values.get(stored.id)?.[key] !== row.variables[key])
          .map((key) => `var.${key}`),
      ];
      return { ...row, edit, columns };
    });
  }

  /** Returns the cameras that are due for enrolment. */
  private async apply(actor: Actor, steps: readonly Step[], transaction: Transaction): Promise<string[]> {
    const edits = steps.flatMap(({ edit }) => (edit?.fields.length ? edit : []));
    await this.store.update(edits, transaction);
    const created = await this.store.create(
      steps.flatMap(({ edit, camera }) => (edit ? [] : camera)),
      transaction,
    );
    const newIds = new Map(created.map(({ name, id }) => [name, id]));
    const values = steps.flatMap(({ camera, edit, variables }) => {
      const cameraId = edit?.id ?? newIds.get(camera.name) ?? '';
      return Object.entries(variables).map(([key, value]) => ({ cameraId, key, value }));
    });
    await this.variables.setForCameras(actor.name, values, transaction);
    return [...created, ...edits.filter(({ enrolAgain }) => enrolAgain)].map(({ id }) => id);
  }
}
