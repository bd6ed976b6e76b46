import { createContext, use } from 'react';
import type { Source } from './model/source.ts';

export interface FormState {
  source: Source;
  readOnly: boolean;
  /** What a field can be given in place of text, such as `camera.name`. */
  placeholders: string[];
  /** Takes the whole new text. */
  apply: (text: string) => void;
}

export const FormContext = createContext<FormState | null>(null);

export function useForm(): FormState {
  const state = use(FormContext);
  if (!state) throw new Error('This belongs inside the form builder.');
  return state;
}
