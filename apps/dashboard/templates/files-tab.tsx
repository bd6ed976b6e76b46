import { Button, Grid, Group, SegmentedControl, Stack, Text } from '@mantine/core';
import { lazy, Suspense, useMemo, useState, type ReactNode } from 'react';
import type { PlacedFinding } from '#contracts';
import { applyEdits } from '#task-file';
import { useFilters } from '../ui/address.ts';
import { Findings } from '../ui/findings.tsx';
import { Panel } from '../ui/page.tsx';
import { Empty, Failure, Loading } from '../ui/states.tsx';
import { counted } from '../ui/wording.ts';
import { openFile, withFiles, withText, type DraftFile } from './draft-files.ts';
import { FileList } from './file-list.tsx';
import { FormBuilder } from './form/form-builder.tsx';
import { manifestOf } from './manifest.ts';
import type { TemplateEditor } from './template-editor.ts';

const CodeEditor = lazy(() => import('./code-editor.tsx'));

const VIEWS = [
  { value: 'form', label: 'Form' },
  { value: 'xml', label: 'XML' },
];

export function FilesTab({ editor }: { editor: TemplateEditor }): ReactNode {
  const { files, setFiles, check, isChecked } = editor;
  const [filters, setFilters] = useFilters();
  const [jump, setJump] = useState<{ path: string; line: number }>();
  const file =
    files.find(({ path }) => path === filters.get('file')) ??
    files.find((each) => openFile(each).kind === 'task') ??
    files[0];
  const { text = null, kind, size = 0 } = file ? openFile(file) : {};
  const view = kind === 'task' && filters.get('view') !== 'xml' ? 'form' : 'xml';
  const findings = useMemo(
    () => check.data?.findings.filter(({ path }) => path === file?.path) ?? [],
    [check.data, file?.path],
  );
  const manifest = manifestOf(files);
  const write = (target: DraftFile, next: string): void =>
    setFiles?.(withFiles(files, [withText(target, next)]));

  function applyFix({ path, fix }: PlacedFinding): void {
    const target = files.find((each) => each.path === path);
    if (target && fix && isChecked) write(target, applyEdits(openFile(target).text ?? '', fix.edits));
  }

  function show({ path, line }: PlacedFinding): void {
    setFilters({ file: path, view: 'xml' });
    setJump({ path, line });
  }

  const shared = { findings, readOnly: !setFiles, onChange: (next: string) => file && write(file, next) };
  return (
    <Grid gap="sm">
      <Grid.Col span={{ base: 12, lg: 8.5 }}>
        <Stack gap="xs">
          <Group justify="space-between" gap="xs" mih={30}>
            <Text fw={600} ff="monospace" size="xs" style={{ overflowWrap: 'anywhere' }}>
              {file?.path}
            </Text>
            {kind === 'task' && (
              <SegmentedControl
                aria-label="View"
                data={VIEWS}
                value={view}
                onChange={(value) => setFilters({ view: value === 'xml' ? value : null })}
              />
            )}
          </Group>
          {!file && <Empty title="No files" hint="A template needs at least one task file." />}
          {file && text === null && (
            <Empty
              title="Binary file"
              hint={`${setFiles ? `${counted(size, 'byte')}. ` : ''}It is deployed to the cameras unchanged.`}
            />
          )}
          {file && text !== null && view === 'form' && (
            <FormBuilder
              key={file.path}
              text={text}
              liquid={!manifest?.literal}
              variables={Object.keys(manifest?.variables ?? {})}
              {...shared}
            />
          )}
          {file && text !== null && view === 'xml' && (
            <Suspense fallback={<Loading rows={8} />}>
              <CodeEditor
                key={file.path}
                path={file.path}
                text={text}
                isXml={kind === 'task'}
                isChecked={isChecked}
                jump={jump?.path === file.path ? jump : undefined}
                onFix={applyFix}
                {...shared}
              />
            </Suspense>
          )}
        </Stack>
      </Grid.Col>
      <Grid.Col span={{ base: 12, lg: 3.5 }}>
        <Stack
          gap="sm"
          pos="sticky"
          top={56}
          mah={{ lg: 'calc(100dvh - 68px)' }}
          style={{ overflowY: 'auto' }}
        >
          <FileList editor={editor} selected={file?.path} onSelect={(path) => setFilters({ file: path })} />
          <Checker editor={editor} onFix={applyFix} onShow={show} />
        </Stack>
      </Grid.Col>
    </Grid>
  );
}

interface CheckerProps {
  editor: TemplateEditor;
  onFix: (finding: PlacedFinding) => void;
  onShow: (finding: PlacedFinding) => void;
}

function Checker({ editor: { check, isChecked, files, setFiles }, onFix, onShow }: CheckerProps): ReactNode {
  const findings = check.data?.findings ?? [];
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const counts = [
    errors > 0 && counted(errors, 'error'),
    findings.length > errors && counted(findings.length - errors, 'warning'),
  ];
  const summary = isChecked ? counts.filter(Boolean).join(', ') || 'No problems found' : 'Checking…';
  return (
    <Panel
      title="Checker"
      actions={
        <Text size="xs" role="status" c={isChecked && findings.length === 0 ? 'green' : 'dimmed'}>
          {check.error ? 'Not checked' : summary}
        </Text>
      }
    >
      <Failure error={check.error} retry={() => void check.refetch()} />
      {findings.length === 0 && (
        <Text size="xs" c="dimmed">
          The files are checked as you type, with default and sample values. To check with a camera’s values,
          use the Preview tab.
        </Text>
      )}
      <Findings
        findings={findings}
        actions={(finding) => (
          <Group gap={6} w="100%" justify="flex-end" mt={-4}>
            {finding.fix && setFiles && (
              <Button
                size="compact-xs"
                variant="light"
                maw="100%"
                disabled={!isChecked}
                onClick={() => onFix(finding)}
              >
                {finding.fix.title}
              </Button>
            )}
            {files.some(({ path }) => path === finding.path) && (
              <Button size="compact-xs" variant="default" onClick={() => onShow(finding)}>
                Show line {finding.line}
              </Button>
            )}
          </Group>
        )}
      />
    </Panel>
  );
}
