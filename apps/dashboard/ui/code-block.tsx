import type { ReactNode } from 'react';
import classes from './code.module.css';

interface CodeBlockProps {
  text: string;
  /** For screen readers, such as the file's name. */
  label?: string;
  maxHeight?: number;
}

export function CodeBlock({ text, label = 'File content', maxHeight = 480 }: CodeBlockProps): ReactNode {
  return (
    <pre className={classes.block} style={{ maxHeight }} tabIndex={0} role="group" aria-label={label}>
      <code className={classes.line} style={{ font: 'inherit' }}>
        {text}
      </code>
    </pre>
  );
}
