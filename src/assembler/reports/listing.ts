export class Listing {
  setEnabled(_: boolean): void {}
  add(_: unknown): void {}
  read(..._: unknown[]): void {}
}
