import type { Part } from './copied-values.ts';

/** The source that renders as this text, though it may look like Liquid. */
export function asLiquidText(text: string): string {
  return text.replace(/\{[{%]+/g, '{% raw %}$&{% endraw %}');
}

export function sourceOf(parts: readonly Part[], isInRaw: boolean): string {
  const spell = (part: Part, index: number): string => {
    if ('expression' in part) {
      const output = `{{ ${part.expression} }}`;
      return isInRaw ? `{% endraw %}${output}{% raw %}` : output;
    }
    if (isInRaw) return part.text;
    const text = asLiquidText(part.text);
    return index < parts.length - 1 ? text.replace(/\{$/, '{% raw %}{{% endraw %}') : text;
  };
  return parts.map(spell).join('');
}
