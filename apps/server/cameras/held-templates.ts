import type { CameraView } from '#contracts';

/** Why current values would render other files. It names values and holds none, as any may become secret. */
export interface Outdated {
  /** Such as `vars.server` and `camera.labels.site`. Empty where the deployed values are not on record. */
  changed: string[];
  /** False if current values render nothing at all. */
  renders: boolean;
}

export interface HeldTemplate {
  name: string;
  version: number;
  outdated: Outdated | null;
}

const LIST = new Intl.ListFormat('en-GB');

function wordsFor(input: string): string {
  return input
    .replace(/^vars\./, 'the variable ')
    .replace(/^camera\.labels\./, 'the label ')
    .replace(/^camera\.labels$/, 'a label')
    .replace(/^camera\.(\w+)$/, (_, fact: string) => `the camera's ${fact.replace('_', ' ')}`);
}

export function describeOutdated({ changed, renders }: Outdated): string {
  const subject = LIST.format(changed.map(wordsFor)).replace(/^./, (first) => first.toUpperCase());
  const cause =
    changed.length === 0
      ? 'A value has changed.'
      : `${subject} ${changed.length === 1 ? 'has' : 'have'} changed.`;
  return renders ? cause : `${cause} The template cannot be rendered with current values.`;
}

export function shownTemplates(held: readonly HeldTemplate[]): Pick<CameraView, 'templates' | 'outdated'> {
  return {
    templates: held.map(({ name, version }) => ({ name, version })),
    outdated: held.flatMap(({ name, version, outdated }) =>
      outdated ? { template: name, version, reason: describeOutdated(outdated) } : [],
    ),
  };
}
