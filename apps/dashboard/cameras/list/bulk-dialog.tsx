import { Button, Fieldset, Modal, Progress, Stack, Text } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import type { BulkResult } from '#contracts';
import { useAction } from '../../api/queries.ts';
import { CameraNames } from '../../rollouts/camera-names.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { groupBy } from '../../ui/group-by.ts';
import { counted, formatNumber } from '../../ui/wording.ts';

const NAMES_SHOWN = 8;
const CAUSES_SHOWN = 20;

/** With a `note`, it succeeded, and there is more to show. */
export type BulkOutcome = BulkResult['items'][number] & { note?: string };

export interface DialogProps {
  names: string[];
  onClose: () => void;
}

interface BulkDialogProps extends DialogProps {
  title: string;
  submit: string;
  /** Completes "2 of 3 cameras …". */
  outcome: string;
  /** How many cameras go in one request. */
  atOnce: number;
  send: (names: string[]) => Promise<{ items: BulkOutcome[] }>;
  isValid?: boolean;
  destructive?: boolean;
  children: ReactNode;
}

const noteOf = ({ problem, note = '' }: BulkOutcome): string => problem ?? note;

function ProblemsByCause({ results }: { results: BulkOutcome[] }): ReactNode {
  const causes = groupBy(results.filter(noteOf), noteOf)
    .map(([cause, items]) => [cause, items.map(({ name }) => name)] as const)
    .sort(([, a], [, b]) => b.length - a.length);
  const rest = causes.slice(CAUSES_SHOWN).flatMap(([, names]) => names);
  const shown = causes.slice(0, CAUSES_SHOWN).concat(rest.length > 0 ? [['Other causes.', rest]] : []);
  return shown.map(([cause, names]) => (
    <div key={cause}>
      <Text size="xs" style={{ overflowWrap: 'anywhere' }}>
        <b>{counted(names.length, 'camera')}:</b> {cause}
      </Text>
      <CameraNames names={names} />
    </div>
  ));
}

/** Asks for confirmation, sends the cameras in batches, and lists those that failed. After an error it resumes. */
export function BulkDialog(props: BulkDialogProps): ReactNode {
  const {
    title,
    submit,
    outcome,
    names,
    atOnce,
    send,
    isValid = true,
    destructive,
    onClose,
    children,
  } = props;
  const [results, setResults] = useState<BulkOutcome[]>([]);
  const isOpen = useRef(true);
  useEffect(() => {
    isOpen.current = true;
    return () => {
      isOpen.current = false;
    };
  }, []);
  const summaryOf = (all: BulkOutcome[]): string =>
    `${formatNumber(all.filter(({ problem }) => problem === null).length)} of ${counted(names.length, 'camera')} ${outcome}`;
  const run = useAction(
    async () => {
      let all = results;
      for (let from = all.length; from < names.length && isOpen.current; from += atOnce) {
        all = [...all, ...(await send(names.slice(from, from + atOnce))).items];
        setResults(all);
      }
      return all;
    },
    {
      showsError: true,
      onSuccess(all) {
        const isPlain = !all.some(noteOf);
        if (isOpen.current && !isPlain) return;
        const stopped = all.length < names.length ? '. The other cameras were not changed' : '';
        notifications.show({
          color: isPlain ? 'green' : 'orange',
          message: `${summaryOf(all)}${stopped}.`,
        });
        if (isOpen.current) onClose();
      },
    },
  );

  if (run.isSuccess) {
    return (
      <Modal opened title={title} onClose={onClose} styles={{ title: { fontWeight: 600 } }}>
        <Stack gap="sm">
          <Text size="sm">{summaryOf(results)}.</Text>
          <ProblemsByCause results={results} />
          <Button ml="auto" onClick={onClose} data-autofocus>
            Done
          </Button>
        </Stack>
      </Modal>
    );
  }
  return (
    <FormDialog
      {...{ title, submit, destructive, onClose }}
      action={run}
      onSubmit={() => isValid && run.mutate()}
    >
      <Text size="xs" c="dimmed" lineClamp={2} style={{ overflowWrap: 'anywhere' }}>
        {names.slice(0, NAMES_SHOWN).join(', ')}
        {names.length > NAMES_SHOWN && ` and ${formatNumber(names.length - NAMES_SHOWN)} more`}
      </Text>
      <Fieldset variant="unstyled" disabled={run.isPending}>
        <Stack gap="sm">{children}</Stack>
      </Fieldset>
      {!run.isIdle && names.length > atOnce && (
        <>
          <Progress aria-label="Progress" value={(100 * results.length) / names.length} />
          <Text size="xs" c="dimmed">
            {formatNumber(results.length)} of {formatNumber(names.length)} are done. If you cancel, the other
            cameras are not changed.
          </Text>
        </>
      )}
    </FormDialog>
  );
}
