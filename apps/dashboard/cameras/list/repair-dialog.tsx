import { Radio, Stack, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { counted } from '../../ui/wording.ts';
import { REPAIR_WORDS } from '../wording.ts';
import { BulkDialog, type DialogProps } from './bulk-dialog.tsx';
import { repairCameras, REPAIRS_AT_ONCE } from './bulk-repair.ts';

export function RepairDialog({ names, onClose }: DialogProps): ReactNode {
  const [kind, setKind] = useState('as-deployed');
  const asDeployed = kind === 'as-deployed';
  return (
    <BulkDialog
      title="Repair cameras"
      submit={`${asDeployed ? 'Repair' : 'Deploy current values to'} ${counted(names.length, 'camera')}`}
      outcome="repaired"
      names={names}
      atOnce={REPAIRS_AT_ONCE}
      send={(cameras) => repairCameras(cameras, asDeployed)}
      onClose={onClose}
    >
      <Radio.Group aria-label="Repair type" value={kind} onChange={setKind}>
        <Stack gap="sm">
          <Radio value="as-deployed" label="As deployed" description={REPAIR_WORDS.asDeployed} />
          <Radio value="today" label="With current values" description={REPAIR_WORDS.today} />
        </Stack>
      </Radio.Group>
      <Text size="xs">{REPAIR_WORDS.loss} You cannot cancel a repair after it starts.</Text>
    </BulkDialog>
  );
}
