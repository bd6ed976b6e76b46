import { Anchor, Badge, Checkbox, Group, Input, SimpleGrid, Table, Text, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { skipToken, useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import type { CameraImport, ImportReport } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { useMay } from '../../session/session.ts';
import { base64Of } from '../../ui/base64.ts';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Failure, Loading } from '../../ui/states.tsx';
import { counted, formatNumber } from '../../ui/wording.ts';
import classes from './import.module.css';

const MAX_FILE_BYTES = 11 * 1024 * 1024;
const LINES_SHOWN = 100;
const EXAMPLE =
  'name,host,username,password,time_zone,label.site\r\ngate,127.0.10.1,root,,Europe/Oslo,oslo\r\n';

function Lines({
  label,
  lines,
}: {
  label: string;
  lines: [row: number | null, what: string, text: string][];
}): ReactNode {
  if (lines.length === 0) return null;
  return (
    <div>
      <Text size="xs" fw={600}>
        {label}
        {lines.length > LINES_SHOWN && ` (the first ${LINES_SHOWN} of ${formatNumber(lines.length)})`}
      </Text>
      <div
        style={{ maxHeight: 190, overflowY: 'auto', overflowWrap: 'anywhere' }}
        tabIndex={0}
        role="group"
        aria-label={label}
      >
        <Table verticalSpacing={3} layout="fixed">
          <Table.Tbody>
            {lines.slice(0, LINES_SHOWN).map(([row, what, text], index) => (
              <Table.Tr key={index}>
                <Table.Td w={84} c="dimmed" pl={0}>
                  {row === null ? 'Whole file' : `Row ${row}`}
                </Table.Td>
                <Table.Td w="22%">{what}</Table.Td>
                <Table.Td>{text}</Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </div>
    </div>
  );
}

function Preview({ report }: { report: ImportReport }): ReactNode {
  const remarks = (list: ImportReport['errors']): [number | null, string, string][] =>
    list.map(({ row, column, message }) => [row, column ?? '', message]);
  return (
    <>
      <Group gap="xs" role="status">
        <Badge color="green">{formatNumber(report.created)} new</Badge>
        <Badge color="blue">{formatNumber(report.updated)} changed</Badge>
        <Badge color="gray">{formatNumber(report.unchanged)} unchanged</Badge>
        {report.skipped > 0 && <Badge color="red">{counted(report.skipped, 'row')} with errors</Badge>}
      </Group>
      <Lines label="Errors" lines={remarks(report.errors)} />
      <Lines label="Warnings" lines={remarks(report.warnings)} />
      <Lines
        label="Changes"
        lines={report.changes.map(({ row, name, action, columns }) => [
          row,
          name,
          action === 'create' ? 'New camera' : `Changes ${columns.join(', ')}`,
        ])}
      />
    </>
  );
}

export function ImportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const isAdmin = useMay('admin');
  // The content is read once, so that what is imported is what was previewed.
  const [file, setFile] = useState<{ name: string; chosenAt: number; content: Promise<string> }>();
  const [reading, setReading] = useState({ sheet: '', encoding: '' });
  const [{ sheet, encoding }] = useDebouncedValue(reading, 600);
  const [skipErrors, setSkipErrors] = useState(false);
  const [consent, setConsent] = useState(false);

  const send = async (options: Partial<CameraImport>): Promise<ImportReport> => {
    const body = {
      content: (await file?.content) ?? '',
      fileName: file?.name,
      sheet: sheet || undefined,
      encoding: encoding || undefined,
      ...options,
    };
    return reply(
      api.POST('/api/v1/cameras/import', {
        body,
        params: { query: consent ? { sendPassword: 'true' } : {} },
      }),
    );
  };
  const preview = useQuery({
    queryKey: ['import preview', file?.chosenAt, sheet, encoding, consent],
    queryFn: file ? () => send({ dryRun: true }) : skipToken,
    gcTime: 0,
    staleTime: 'static',
  });
  const apply = useAction(() => send({ skipErrors }), {
    showsError: true,
    done: ({ created, updated }) =>
      `${counted(created, 'camera')} added and ${formatNumber(updated)} changed.`,
    onSuccess: onClose,
  });
  const choose = (chosen: File | undefined): void => {
    const read = async (given: File): Promise<string> => {
      if (given.size > MAX_FILE_BYTES)
        throw new Error(`${given.name} is larger than 11 MiB. Split the list.`);
      const bytes = await given.arrayBuffer().catch((cause: unknown) => {
        throw new Error('The file cannot be read.', { cause });
      });
      return base64Of(new Uint8Array(bytes));
    };
    setFile(chosen && { name: chosen.name, chosenAt: performance.now(), content: read(chosen) });
    setSkipErrors(false);
    setConsent(false);
    setReading({ sheet: '', encoding: '' });
  };

  const report = preview.data;
  const touched = report ? report.created + report.updated : 0;
  const isSettled = reading.sheet === sheet && reading.encoding === encoding;
  return (
    <FormDialog
      title="Import cameras"
      submit={report ? `Import ${counted(touched, 'camera')}` : 'Import'}
      size="xl"
      disabled={!report || touched === 0 || !isSettled || (report.skipped > 0 && !skipErrors)}
      action={apply}
      onSubmit={() => apply.mutate()}
      onClose={onClose}
    >
      <Text size="xs" c="dimmed">
        A CSV file or an Excel workbook, with a name and an address for each camera. Existing cameras with the
        same name are updated. No camera is removed.{' '}
        <Anchor
          href={`data:text/csv,${encodeURIComponent(EXAMPLE)}`}
          download="cameras-example.csv"
          inherit
          underline="always"
        >
          Download an example
        </Anchor>
      </Text>
      <Input.Wrapper label="Camera list" size="xs" id="camera-list">
        <input
          id="camera-list"
          type="file"
          accept=".csv,.tsv,.txt,.xlsx"
          className={classes.file}
          onClick={({ currentTarget }) => {
            currentTarget.value = '';
            setFile(undefined);
          }}
          onChange={({ target }) => choose(target.files?.[0])}
        />
      </Input.Wrapper>
      {file && (
        <SimpleGrid cols={2}>
          {/\.xlsx$/i.test(file.name) ? (
            <TextInput
              label="Sheet"
              placeholder="First sheet with a camera list"
              maxLength={100}
              value={reading.sheet}
              onChange={({ target }) => setReading({ sheet: target.value, encoding: '' })}
            />
          ) : (
            <TextInput
              label="Encoding"
              placeholder="Automatic, or for example big5"
              maxLength={40}
              value={reading.encoding}
              onChange={({ target }) => setReading({ sheet: '', encoding: target.value })}
            />
          )}
        </SimpleGrid>
      )}
      {preview.isLoading && <Loading rows={3} />}
      <Failure error={preview.error} />
      {report && <Preview report={report} />}
      {isAdmin && (consent || report?.errors.some(({ needs }) => needs === 'sendPassword')) && (
        <Checkbox
          label="Send stored passwords to the new addresses in this list"
          checked={consent}
          onChange={({ target }) => setConsent(target.checked)}
        />
      )}
      {report && report.skipped > 0 && touched > 0 && (
        <Checkbox
          label={`Skip ${counted(report.skipped, 'row')} with errors`}
          checked={skipErrors}
          onChange={({ target }) => setSkipErrors(target.checked)}
        />
      )}
    </FormDialog>
  );
}
