(* What a wire term has in it, or in the declarations that it reaches, that bears on how it is asked or answered. *)

type t =
  | Level  (* a universe level *)
  | Untyped_fixpoint  (* a fixpoint that was sent without its type, although the rest of it does not fix that type *)
  | Erased
  | SProp
  | Section_variable
  | Cumulative  (* a cumulative inductive type *)
  | Varying_domain  (* one that takes a function whose domain differs between instances that the kernel equates *)
  | Record_elimination  (* a match or a fixpoint on a record with η *)
  | Inversion  (* a match that reduces by its indices *)
  | Far_successor  (* a level plus two or more *)
  | Array_level  (* an operation that is sent with the level of the array that it makes *)
  | Skipped_argument  (* a definition that mentions an argument which the kernel does not compare *)

type set = int

let bit = function
  | Level -> 1
  | Untyped_fixpoint -> 2
  | Erased -> 4
  | SProp -> 8
  | Section_variable -> 16
  | Cumulative -> 32
  | Varying_domain -> 64
  | Record_elimination -> 128
  | Inversion -> 256
  | Far_successor -> 512
  | Array_level -> 1024
  | Skipped_argument -> 2048

let none : set = 0
let union : set -> set -> set = ( lor )
let of_list traits = List.fold_left (fun set trait -> union set (bit trait)) none traits
let mem trait set = set land bit trait <> 0
let only_if condition trait = if condition then [trait] else []
