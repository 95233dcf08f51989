/** A request that cannot be served, for a cause other than a faulty value in its body (which is an `InputError`). */
export class Refusal extends Error {
  override readonly name = "Refusal";

  constructor(
    readonly code: "too_large" | "unknown_environment" | "internal",
    readonly detail: string,
    readonly pointer?: string,
  ) {
    super(detail);
  }
}

export function tooLarge(detail: string, pointer?: string): Refusal {
  return new Refusal("too_large", detail, pointer);
}

export function internalFault(): Refusal {
  return new Refusal("internal", "the server failed; its log has the cause under this request's id");
}
