import type { Report, Span } from '../findings.ts';
import type { TaskFile } from '../language/model.ts';
import type { Part } from '../read/parts.ts';
import { childElements, valueSpan, type XmlElement } from '../xml/nodes.ts';

/** A task file under examination. */
export interface Subject {
  report: Report;
  file: TaskFile;
  root: XmlElement;
  elements: Map<Part, XmlElement>;
}

/** Where to point for a part: at the value of its child of this name, or else at its opening tag. */
export function placeOf({ report, root, elements }: Subject, part: Part, child?: string): Span {
  const element = elements.get(part) ?? root;
  const [found] = child === undefined ? [] : childElements(element, child);
  return found ? valueSpan(report.text, found) : element.tag;
}
