(** The [Defeq] commands and the [defeq] tactic. *)
Declare ML Module "coq-defeq.plugin".
