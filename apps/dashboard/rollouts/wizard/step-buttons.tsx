import { Button, Group, Paper } from '@mantine/core';
import type { ReactNode } from 'react';

interface StepButtonsProps {
  onBack?: () => void;
  onNext?: () => void;
  /** It cannot go on. */
  blocked?: boolean;
  /** In the place of "Next". */
  children?: ReactNode;
}

export function StepButtons({ onBack, onNext, blocked, children }: StepButtonsProps): ReactNode {
  return (
    <Paper withBorder shadow="sm" p={6} pos="sticky" bottom={12} ml="auto" style={{ zIndex: 5 }}>
      <Group justify="flex-end" gap="xs">
        {onBack && (
          <Button variant="default" onClick={onBack}>
            Back
          </Button>
        )}
        {children ?? (
          <Button disabled={blocked} onClick={onNext}>
            Next
          </Button>
        )}
      </Group>
    </Paper>
  );
}
