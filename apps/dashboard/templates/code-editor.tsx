import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { xml } from '@codemirror/lang-xml';
import { HighlightStyle, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, lintKeymap, setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { Annotation, EditorState, type Text } from '@codemirror/state';
import {
  Decoration,
  EditorView,
  keymap,
  lineNumbers,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
} from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { useEffect, useEffectEvent, useRef, type ReactNode } from 'react';
import type { PlacedFinding } from '#contracts';
import { styleNonce } from '../shell/content-policy.ts';

const colour = (name: string): string => `var(--mantine-color-${name})`;
const BORDER = `1px solid ${colour('default-border')}`;

const theme = EditorView.theme({
  '&': { background: colour('body'), border: BORDER, borderRadius: '4px', fontSize: '13px' },
  '&.cm-focused': { outline: `1px solid ${colour('indigo-filled')}` },
  '.cm-scroller': { fontFamily: 'var(--mantine-font-family-monospace)', lineHeight: '1.55' },
  '.cm-content': { caretColor: colour('text') },
  '.cm-content, .cm-gutter': { minHeight: '50vh' },
  '.cm-gutters': { background: 'transparent', color: colour('dimmed'), borderRight: BORDER },
  '.cm-tooltip, .cm-panels': { background: colour('body'), color: colour('text'), border: BORDER },
  '.cm-tooltip': { maxWidth: 'min(460px, 90vw)' },
  '.cm-liquid, .cm-liquid *': { color: colour('violet-text') },
});

const highlighting = HighlightStyle.define([
  { tag: [tags.tagName, tags.angleBracket], color: colour('blue-text') },
  { tag: tags.attributeName, color: colour('orange-text') },
  { tag: [tags.attributeValue, tags.character], color: colour('green-text') },
  { tag: [tags.comment, tags.processingInstruction], color: colour('dimmed') },
]);

const liquid = new MatchDecorator({
  regexp: /\{\{.*?\}\}|\{%.*?%\}/g,
  decoration: Decoration.mark({ class: 'cm-liquid' }),
});
const liquidMarks = ViewPlugin.define(
  (view) => ({
    marks: liquid.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = liquid.updateDeco(update, this.marks);
    },
  }),
  { decorations: ({ marks }) => marks },
);

/** Marks a change that the page made, which need not be told to the page. */
const fromPage = Annotation.define<true>();

/** The least that turns one text into the other, so that the cursor and the marks stay where they are. */
function difference(old: string, text: string): { from: number; to: number; insert: string } {
  const shortest = Math.min(old.length, text.length);
  let [head, tail] = [0, 0];
  while (head < shortest && old[head] === text[head]) head++;
  while (tail < shortest - head && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  return { from: head, to: old.length - tail, insert: text.slice(head, text.length - tail) };
}

function placeOf(
  doc: Text,
  { span, line }: Pick<PlacedFinding, 'span' | 'line'>,
): { from: number; to: number } {
  if (span && span.end <= doc.length) return { from: span.start, to: span.end };
  const { to, text } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  return { from: to - text.trimStart().length, to };
}

interface CodeEditorProps {
  path: string;
  text: string;
  isXml: boolean;
  readOnly: boolean;
  findings: readonly PlacedFinding[];
  /** Whether the findings are about this very text. Older ones keep the marks that they have. */
  isChecked: boolean;
  /** Each new object moves the cursor. */
  jump: { line: number } | undefined;
  onChange: (text: string) => void;
  onFix: (finding: PlacedFinding) => void;
}

export default function CodeEditor(props: CodeEditorProps): ReactNode {
  const { path, text, isXml, readOnly, findings, isChecked, jump } = props;
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(null);
  const current = useEffectEvent(() => props);

  useEffect(() => {
    const view = new EditorView({
      parent: parent.current ?? undefined,
      doc: current().text,
      extensions: [
        [theme, syntaxHighlighting(highlighting), liquidMarks, isXml ? xml() : []],
        [lineNumbers(), lintGutter(), history(), indentOnInput(), EditorView.lineWrapping],
        // Tab is left to move the focus.
        keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
        EditorState.readOnly.of(readOnly),
        EditorView.cspNonce.of(styleNonce),
        EditorView.contentAttributes.of({ 'aria-label': `Text of ${path}` }),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((each) => each.annotation(fromPage)))
            current().onChange(state.doc.toString());
        }),
      ],
    });
    editor.current = view;
    return () => view.destroy();
  }, [path, isXml, readOnly]);

  useEffect(() => {
    const old = editor.current?.state.doc.toString() ?? text;
    if (old !== text)
      editor.current?.dispatch({ changes: difference(old, text), annotations: fromPage.of(true) });
  }, [text]);

  useEffect(() => {
    const view = editor.current;
    if (!view || !isChecked) return;
    const diagnostics = findings.map((finding): Diagnostic => {
      const { severity, message, cure = '', fix } = finding;
      const apply = (): void => current().onFix(finding);
      return {
        ...placeOf(view.state.doc, finding),
        severity,
        message: `${message} ${cure}`,
        actions: fix && !readOnly ? [{ name: fix.title, apply }] : [],
      };
    });
    view.dispatch(setDiagnostics(view.state, diagnostics));
  }, [findings, isChecked, readOnly]);

  useEffect(() => {
    const view = editor.current;
    if (!view || !jump) return;
    const { from } = placeOf(view.state.doc, jump);
    view.dispatch({ selection: { anchor: from }, effects: EditorView.scrollIntoView(from, { y: 'center' }) });
    view.focus();
  }, [jump]);

  return <div ref={parent} />;
}
