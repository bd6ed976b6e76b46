import { Button, FileButton } from '@mantine/core';
import { useRef, type ReactNode } from 'react';

interface UploadButtonProps {
  label: string;
  /** Takes a whole folder, with the paths in it. */
  folder?: boolean;
  onChoose: (files: File[]) => void;
}

export function UploadButton({ label, folder, onChoose }: UploadButtonProps): ReactNode {
  const reset = useRef<() => void>(null);
  return (
    <FileButton
      multiple
      resetRef={reset}
      inputProps={{ ...(folder && { webkitdirectory: '' }), 'aria-label': label }}
      onChange={(files) => {
        if (files.length > 0) onChoose(files);
        // Or choosing the same file again, once it is fixed, would do nothing.
        reset.current?.();
      }}
    >
      {(props) => (
        <Button variant="default" {...props}>
          {label}
        </Button>
      )}
    </FileButton>
  );
}
