import { KEYS, type Inputs } from './templates.ts';
import type { WatchedCamera } from './watched-camera.ts';

/** A camera, or a group as `label=value`. */
export type Owner = WatchedCamera | string;

export const groupsOf = ({ labels }: WatchedCamera) => Object.entries(labels).map((label) => label.join('='));

/** The model's own record of the variables. */
export class Values {
  entries: { owner: Owner; key: string; value: string }[] = [];

  set(owner: Owner, key: string, value: string | null) {
    this.entries = this.entries.filter((entry) => entry.owner !== owner || entry.key !== key);
    if (value !== null) this.entries.push({ owner, key, value });
  }

  /** A camera's own value wins. Groups that disagree give none. */
  valueOf(camera: WatchedCamera, key: string): string | undefined {
    const from = (owners: Owner[]) =>
      this.entries.flatMap((entry) => (entry.key === key && owners.includes(entry.owner) ? entry.value : []));
    const shared = new Set(from(groupsOf(camera)));
    return from([camera])[0] ?? (shared.size === 1 ? [...shared][0] : undefined);
  }

  today(camera: WatchedCamera): Inputs {
    return {
      'camera.name': camera.name,
      'camera.labels.site': camera.labels.site,
      ...Object.fromEntries(KEYS.map((key) => [`vars.${key}`, this.valueOf(camera, key)])),
    };
  }
}
