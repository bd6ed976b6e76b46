import { Alert, Anchor, Badge, Button, Tabs } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useMay } from '../session/session.ts';
import { href, useFilters } from '../ui/address.ts';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { areSameFiles, type DraftFile } from './draft-files.ts';
import { useDrafts, type Draft } from './drafts.ts';
import { FilesTab } from './files-tab.tsx';
import { PreviewTab } from './preview-tab.tsx';
import { TemplateActions } from './template-actions.tsx';
import { useTemplateList } from './template-list.ts';
import { useStoredVersion, useTrial, type StoredVersion } from './template-queries.ts';
import { VariablesTab } from './variables-tab.tsx';
import { VersionsTab } from './versions-tab.tsx';
import type { TemplateEditor } from './template-editor.ts';

const PARENT = { label: 'Templates', href: '/templates' };
const NO_FILES: DraftFile[] = [];

export function TemplatePage({ name }: { name: string }): ReactNode {
  const list = useTemplateList();
  const [filters] = useFilters();
  const unsaved = useDrafts().get(name);
  const latest = list.data?.items.find((item) => item.name === name)?.version;
  const asked = filters.has('version') ? Number(filters.get('version')) : undefined;
  const draft = asked === undefined || asked === unsaved?.base ? unsaved : undefined;
  const wanted = (draft ? draft.base : (asked ?? latest)) ?? 0;
  // A draft outlives its version if the template is deleted meanwhile.
  const version = Number.isInteger(wanted) && wanted >= 1 && wanted <= (latest ?? 0) ? wanted : undefined;
  const stored = useStoredVersion(name, version);

  if (list.data && (version === undefined ? draft : stored.data))
    return <OpenTemplate name={name} stored={stored.data} latest={latest} draft={draft} />;
  return (
    <Page title={name} parent={PARENT}>
      <Loaded<unknown> query={version === undefined ? list : stored} rows={8}>
        {() => (
          <Empty title={latest ? 'Version not found' : 'Template not found'}>
            <Button
              component={Link}
              href={latest ? href(['templates', name]) : PARENT.href}
              variant="default"
            >
              {latest ? 'Open the latest version' : 'View all templates'}
            </Button>
          </Empty>
        )}
      </Loaded>
    </Page>
  );
}

interface OpenTemplateProps {
  name: string;
  stored: StoredVersion | undefined;
  latest: number | undefined;
  draft: Draft | undefined;
}

function OpenTemplate({ name, stored, latest, draft }: OpenTemplateProps): ReactNode {
  const drafts = useDrafts();
  const mayEdit = useMay('operator');
  const [filters, setFilters] = useFilters();
  const files = draft?.files ?? stored?.files ?? NO_FILES;
  const subject = mayEdit || !stored ? files : stored.version;
  const check = useTrial(name, subject);
  const hasOtherDraft = !draft && drafts.get(name) !== undefined;

  function setFiles(next: DraftFile[]): void {
    const isStored = stored && areSameFiles(stored.files, next);
    drafts.set(name, isStored ? null : { base: stored?.version ?? null, files: next });
  }

  const editor: TemplateEditor = {
    name,
    files,
    subject,
    setFiles: mayEdit && !hasOtherDraft ? setFiles : null,
    check,
    isChecked: check.data?.subject === subject,
  };
  const tabs = new Map<string, [string, ReactNode]>([
    ['files', ['Rules and files', <FilesTab editor={editor} />]],
    ['variables', ['Variables', <VariablesTab editor={editor} />]],
    ['preview', ['Preview', <PreviewTab editor={editor} />]],
  ]);
  if (stored) tabs.set('versions', ['Versions', <VersionsTab stored={stored} />]);
  const tab = [...tabs.keys()].find((key) => key === filters.get('tab')) ?? 'files';

  return (
    <Page
      title={name}
      parent={PARENT}
      badges={
        <>
          {stored && (
            <Badge
              color={stored.version === latest ? 'gray' : 'yellow'}
            >{`Version ${stored.version}${stored.version === latest ? '' : ` of ${latest ?? ''}`}`}</Badge>
          )}
          {draft && <Badge color="orange">{stored ? 'Unsaved changes' : 'Not saved yet'}</Badge>}
        </>
      }
      actions={
        <TemplateActions editor={editor} stored={stored} latest={latest} isDraft={draft !== undefined} />
      }
    >
      {hasOtherDraft && (
        <Alert color="orange" p="xs">
          This version is read-only while you have{' '}
          <Anchor component={Link} href={href(['templates', name])} underline="always">
            unsaved changes to another version
          </Anchor>
          .
        </Alert>
      )}
      {!drafts.survivesReload(name) && (
        <Alert color="orange" p="xs">
          This draft is too large for the browser to keep. Save it before you close or reload the page.
        </Alert>
      )}
      <Tabs value={tab} onChange={(value) => setFilters({ tab: value === 'files' ? null : value })}>
        <Tabs.List mb="sm">
          {[...tabs].map(([value, [label]]) => (
            <Tabs.Tab key={value} value={value} px={{ base: 7, xs: 'sm' }}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel value={tab}>{tabs.get(tab)?.[1]}</Tabs.Panel>
      </Tabs>
    </Page>
  );
}
