import { FILE_START, type Report } from '../findings.ts';
import { baseName, isReservedName } from '../language/limits.ts';
import { partKind } from '../read/parts.ts';
import { childElements, type XmlElement } from '../xml/nodes.ts';
import { checkInputs } from './capabilities.ts';
import { checkConditions } from './conditions.ts';
import type { CheckOptions } from './options.ts';
import { solverFor } from './satisfy.ts';
import { checkSchedules, coincidenceFor } from './schedules.ts';
import { checkStarvation } from './starvation.ts';
import type { Subject } from './subject.ts';

/** What can be said of one task file alone, beyond what the engine itself objects to. */
export function checkTaskFile(path: string, subject: Subject, options: CheckOptions): void {
  const { report, root, file } = subject;
  if (isReservedName(path)) {
    report.warning(
      'reserved-name',
      FILE_START,
      `Cameras keep task files of their own under names like ${baseName(path)}.`,
      {
        cure: 'Rename it: *_task.xml and User1.xml to User3.xml are never deployed.',
      },
    );
  }
  const canHold = solverFor(file.conditions);
  const canCoincide = coincidenceFor(file);
  checkAttributes(report, root);
  checkInputs(report, root, options.capabilities ?? {});
  checkSchedules(subject, canCoincide);
  checkConditions(subject, canHold);
  checkStarvation(subject, canHold, canCoincide);
}

function checkAttributes(report: Report, root: XmlElement): void {
  function check(element: XmlElement, own: string | null): void {
    for (const attribute of element.attributes.filter(({ name }) => name !== own && !name.includes(':'))) {
      report.warning(
        'unknown-attribute',
        attribute,
        `The attribute ${attribute.name} of <${element.name}> has no effect.`,
        {
          cure: 'Remove it. Settings such as priority are elements, not attributes.',
        },
      );
    }
    for (const child of childElements(element)) check(child, child.name === 'status' ? 'id' : null);
  }
  for (const part of childElements(root)) {
    const kind = partKind(part);
    if (kind) check(part, kind === 'condition' ? 'condition' : 'id');
  }
}
