import type { JSX } from "preact";

export function Icon({ name }: { name: string }): JSX.Element {
  return <span class={`codicon codicon-${name}`} aria-hidden="true" />;
}

interface IconButtonProps {
  icon: string;
  title: string;
  /** Absent when there is nothing to do. The button then still keeps the focus. */
  onClick: (() => void) | undefined;
}

export function IconButton({ icon, title, onClick }: IconButtonProps): JSX.Element {
  return (
    <button class="icon-button" title={title} aria-label={title} aria-disabled={!onClick} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

export function classes(names: Record<string, boolean>): string {
  return Object.keys(names)
    .filter((name) => names[name])
    .join(" ");
}
