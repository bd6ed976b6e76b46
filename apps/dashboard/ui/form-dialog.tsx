import { Button, Group, Modal, Stack } from '@mantine/core';
import { useEffect, useState, type ReactNode } from 'react';
import { Failure } from './states.tsx';

interface FormDialogProps {
  title: string;
  /** On the button. For a destructive action, it says how many cameras are touched. */
  submit: string;
  /** On the other button, where "Cancel" could be taken for the action itself. */
  dismiss?: string;
  destructive?: boolean;
  disabled?: boolean;
  /** It cannot be closed while the action is pending, since what is done behind it would be lost. */
  holdsOpen?: boolean;
  size?: string;
  /** From `useAction`, with `showsError`. */
  action: { isPending: boolean; error: Error | null };
  onSubmit: () => void;
  onClose: () => void;
  children: ReactNode;
}

/** A question or a small form. It is open for as long as it is rendered. */
export function FormDialog(props: FormDialogProps): ReactNode {
  const { title, submit, destructive, disabled, size, action, onSubmit, onClose, children } = props;
  const isHeld = props.holdsOpen === true && action.isPending;
  useFocusReturn();
  return (
    <Modal
      opened
      title={title}
      size={size}
      onClose={() => isHeld || onClose()}
      styles={{ title: { fontWeight: 600 } }}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          onSubmit();
        }}
      >
        <Stack gap="sm">
          {children}
          <Failure error={action.error} />
          <Group justify="flex-end" gap="xs">
            <Button variant="default" disabled={isHeld} onClick={onClose}>
              {props.dismiss ?? 'Cancel'}
            </Button>
            <Button
              type="submit"
              color={destructive ? 'red' : undefined}
              disabled={disabled}
              loading={action.isPending}
            >
              {submit}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

/** Mantine gives the focus back only to a dialog that is closed, not to one that is removed. */
function useFocusReturn(): void {
  const [opener] = useState(() => document.activeElement);
  useEffect(
    () => () => {
      if (opener instanceof HTMLElement) opener.focus();
    },
    [opener],
  );
}
