import { Button, Code, Group, Modal, Stack, Text } from '@mantine/core';
import { useRef, useState, type ReactNode } from 'react';

interface SecretDialogProps {
  title: string;
  secret: string;
  /** What it is for. */
  children: ReactNode;
  onClose: () => void;
}

/** The server never shows the secret again, so a stray click outside does not close this. */
export function SecretDialog({ title, secret, children, onClose }: SecretDialogProps): ReactNode {
  const shown = useRef<HTMLElement>(null);
  const [note, setNote] = useState('');

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(secret);
      setNote('Copied.');
    } catch {
      // A page that came over plain HTTP has no clipboard.
      if (shown.current) getSelection()?.selectAllChildren(shown.current);
      setNote('The text is selected. Press Ctrl+C to copy it.');
    }
  }

  return (
    <Modal
      opened
      title={title}
      closeOnClickOutside={false}
      onClose={onClose}
      styles={{ title: { fontWeight: 600 } }}
    >
      <Stack gap="sm">
        <Text size="sm">
          <b>Copy it now. It is not shown again.</b> {children}
        </Text>
        <Code ref={shown} p="xs" style={{ overflowWrap: 'anywhere', userSelect: 'all' }}>
          {secret}
        </Code>
        <Group gap="xs">
          <Text size="xs" role="status" flex={1}>
            {note}
          </Text>
          <Button variant="default" data-autofocus onClick={() => void copy()}>
            Copy
          </Button>
          <Button onClick={onClose}>Done</Button>
        </Group>
      </Stack>
    </Modal>
  );
}
