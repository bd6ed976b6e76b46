import type { UseQueryResult } from '@tanstack/react-query';
import type { DraftFile } from './draft-files.ts';
import type { Subject, Trial } from './template-queries.ts';

/** What the tabs of a template's page work on. */
export interface Workbench {
  name: string;
  files: DraftFile[];
  subject: Subject;
  /** Null where the user may only read. */
  setFiles: ((files: DraftFile[]) => void) | null;
  /** With sample values. */
  check: UseQueryResult<Trial>;
  /** Whether `check` is about the files as they are now. */
  isChecked: boolean;
}
