import { html } from './dom';

const ROW = 22;
/** Browsers cannot lay out a million rows' height, so past this the scroll bar is scaled. */
const MAX_HEIGHT = 4_000_000;

/** A list of any length that holds only the rows in view. */
export class LongList {
  private readonly rows = html('div', 'rows');
  private readonly extent = html('div', {}, this.rows);
  readonly element: HTMLElement;
  private length = 0;
  /** The last position that `scrollTo` set, whose scroll event is not the user's. */
  private placed = 0;

  constructor(label: string, onScroll: (first: number) => void) {
    this.element = html(
      'div',
      { class: 'list', role: 'listbox', tabindex: 0, 'aria-label': label },
      this.extent,
    );
    this.element.onscroll = () => {
      if (this.element.scrollTop === this.placed) return;
      this.placed = -1;
      onScroll(Math.round((this.element.scrollTop / Math.max(this.range, 1)) * this.lastStart));
    };
  }

  get visible(): number {
    return Math.max(Math.floor(this.element.clientHeight / ROW), 1);
  }

  get lastStart(): number {
    return Math.max(this.length - this.visible, 0);
  }

  private get range(): number {
    return Math.min(this.lastStart * ROW, MAX_HEIGHT);
  }

  resize(length: number): void {
    this.length = length;
    this.extent.style.height = `${this.range + this.element.clientHeight}px`;
    this.rows.style.height = `${this.element.clientHeight}px`;
  }

  show(rows: HTMLElement[]): void {
    this.rows.replaceChildren(...rows);
  }

  scrollTo(first: number): void {
    this.element.scrollTop = (first / Math.max(this.lastStart, 1)) * this.range;
    this.placed = this.element.scrollTop;
  }
}
