import { Button, Checkbox, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { LabelKey, MAX_BULK_CAMERAS, MAX_BULK_VISITS } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { href } from '../../ui/address.ts';
import { counted } from '../../ui/wording.ts';
import { LabelsInput } from '../forms/labels-input.tsx';
import { readLabels } from '../forms/camera-form.ts';
import { BulkDialog, type DialogProps } from './bulk-dialog.tsx';
import { RepairDialog } from './repair-dialog.tsx';

/** Cameras with an agent are removed one by one, while the request waits. */
const REMOVALS_AT_ONCE = 250;
/** Enough for the Back button, and few enough for the browser's quota. */
const SELECTIONS_KEPT = 3;

function LabelDialog({ names, onClose }: DialogProps): ReactNode {
  const [added, setAdded] = useState<string[]>([]);
  const [dropped, setDropped] = useState<string[]>([]);
  const { labels, error } = readLabels(added);
  const badKey = dropped.find((key) => !LabelKey.safeParse(key).success);
  const change = { ...Object.fromEntries(dropped.map((key) => [key, null])), ...labels };
  return (
    <BulkDialog
      title="Change labels"
      submit={`Label ${counted(names.length, 'camera')}`}
      outcome="labelled"
      names={names}
      atOnce={MAX_BULK_CAMERAS}
      isValid={Object.keys(change).length > 0 && error === undefined && badKey === undefined}
      send={(cameras) => reply(api.POST('/api/v1/fleet/label', { body: { cameras, labels: change } }))}
      onClose={onClose}
    >
      <LabelsInput label="Labels to set" value={added} onChange={setAdded} error={error} />
      <LabelsInput
        keysOnly
        label="Labels to remove"
        value={dropped}
        onChange={setDropped}
        error={badKey && `"${badKey}" is not a valid label key.`}
      />
      <Text size="xs" c="dimmed">
        Labels decide which variables a camera gets, and whether a continuous rollout includes it. If its
        values change, the camera is outdated until you roll them out.
      </Text>
    </BulkDialog>
  );
}

function DriftDialog({ names, onClose }: DialogProps): ReactNode {
  return (
    <BulkDialog
      title="Check for drift"
      submit={`Check ${counted(names.length, 'camera')}`}
      outcome="without drift"
      names={names}
      atOnce={MAX_BULK_VISITS}
      send={(cameras) => reply(api.POST('/api/v1/fleet/drift-check', { body: { cameras } }))}
      onClose={onClose}
    >
      <Text size="sm">
        Reads each camera’s files and compares them with what was deployed. Only cameras that are set to
        repair drift are changed.
      </Text>
    </BulkDialog>
  );
}

function RemovalDialog({ names, onClose }: DialogProps): ReactNode {
  const [force, setForce] = useState(false);
  return (
    <BulkDialog
      title="Remove cameras"
      submit={`Remove ${counted(names.length, 'camera')}`}
      outcome="removed"
      destructive
      names={names}
      atOnce={REMOVALS_AT_ONCE}
      send={(cameras) => reply(api.POST('/api/v1/fleet/remove', { body: { cameras, force } }))}
      onClose={onClose}
    >
      <Text size="sm">
        This deletes their logins, variables and deployment history from camfleet. This cannot be undone.
        Nothing on the cameras changes.
      </Text>
      <Checkbox
        label="Also remove cameras that have templates"
        description="Their tasks keep running. A camera with a deployment in progress may stay partly changed."
        checked={force}
        onChange={({ target }) => setForce(target.checked)}
      />
    </BulkDialog>
  );
}

const DIALOGS = {
  'Change labels': LabelDialog,
  'Check for drift': DriftDialog,
  Repair: RepairDialog,
  Remove: RemovalDialog,
};

/** Leaves the names where the rollout wizard finds them, and gives their key. */
function storeSelection(names: string[]): string {
  const earlier = Object.keys(sessionStorage).filter((key) => key.startsWith('picked-'));
  for (const key of earlier
    .sort()
    .reverse()
    .slice(SELECTIONS_KEPT - 1))
    sessionStorage.removeItem(key);
  const key = `picked-${Date.now()}`;
  sessionStorage.setItem(key, JSON.stringify(names));
  return key;
}

interface BulkBarProps {
  names: string[];
  /** Given if it selects just these cameras. */
  selector: string | undefined;
  onClear: () => void;
}

export function BulkBar({ names, selector, onClear }: BulkBarProps): ReactNode {
  const [, navigate] = useLocation();
  // The list moves on while a dialog is open. The dialog keeps the cameras whose number it showed.
  const [open, setOpen] = useState<{ Dialog: typeof LabelDialog; names: string[] }>();
  const rollOut = (): void => {
    navigate(
      href(
        ['rollouts', 'new'],
        selector === undefined ? { cameras: storeSelection(names) } : { select: selector },
      ),
    );
  };
  return (
    <>
      {names.length > 0 && (
        <>
          <Button onClick={rollOut}>Roll out</Button>
          {Object.entries(DIALOGS).map(([label, Dialog]) => (
            <Button key={label} variant="default" onClick={() => setOpen({ Dialog, names })}>
              {label}
            </Button>
          ))}
          <Button variant="subtle" color="gray" onClick={onClear}>
            Clear selection
          </Button>
        </>
      )}
      {open && <open.Dialog names={open.names} onClose={() => setOpen(undefined)} />}
    </>
  );
}
