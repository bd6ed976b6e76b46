import { replacement, type Report, type Span } from '../findings.ts';
import { closestWord } from '../text/spelling.ts';
import { isVisibleText, type XmlElement, type XmlNode } from './nodes.ts';

/** Builds the element tree, and mends it where tags do not pair up so that one slip gives one finding. */
export class Tree {
  readonly top: XmlNode[] = [];
  private readonly open: XmlElement[] = [];

  constructor(private readonly report: Report) {}

  get depth(): number {
    return this.open.length;
  }

  add(node: XmlNode): void {
    this.siblings().push(node);
  }

  enter(element: XmlElement): void {
    this.add(element);
    this.open.push(element);
  }

  leave(name: string, tag: Span): void {
    const index = this.open.map((element) => element.name).lastIndexOf(name);
    if (index < 0) {
      this.leaveMisnamed(name, tag);
      return;
    }
    while (this.open.length > index + 1) this.abandon(index + 1);
    this.close(tag.end);
  }

  finish(): void {
    while (this.open.length > 0) this.abandon(0);
  }

  private innermost(): XmlElement | undefined {
    return this.open[this.open.length - 1];
  }

  private siblings(): XmlNode[] {
    return this.innermost()?.children ?? this.top;
  }

  private close(end: number): void {
    const element = this.open.pop();
    if (element) element.end = end;
  }

  private leaveMisnamed(name: string, tag: Span): void {
    const current = this.innermost();
    if (current && (current.children.some(isVisibleText) || closestWord(name, [current.name]))) {
      const right = `</${current.name}>`;
      this.report.error('xml-syntax', tag, `<${current.name}> is closed by </${name}>.`, {
        cure: 'Give both tags the same name.',
        fix: replacement(`Write ${right}`, tag, right, false),
      });
      this.close(tag.end);
    } else {
      this.report.error('xml-syntax', tag, `</${name}> closes nothing.`, {
        cure: `Remove it, or add <${name}>.`,
      });
    }
  }

  /** Ends the innermost element, which has no closing tag. Elements below `floor` stay open. */
  private abandon(floor: number): void {
    const element = this.open.pop();
    if (!element) return;
    const { name, tag, children } = element;
    const parent = this.innermost();

    if (parent?.name === name && element.attributes.length === 0 && this.open.length > floor) {
      this.report.error('xml-syntax', tag, `This <${name}> lacks the slash of a closing tag.`, {
        cure: `Write </${name}>.`,
        fix: replacement(`Write </${name}>`, tag, `</${name}>`, false),
      });
      parent.children.pop();
      this.close(tag.end);
      for (const child of children) this.add(child);
      return;
    }

    this.report.error('xml-syntax', tag, `<${name}> is never closed.`, { cure: `Add </${name}>.` });
    const holdsValue = children.some(isVisibleText);
    const stray = children.findIndex(
      (child) => child.kind === 'element' && (holdsValue || child.name === name),
    );
    if (stray >= 0) for (const child of children.splice(stray)) this.add(child);
    element.end = children[children.length - 1]?.end ?? tag.end;
  }
}
