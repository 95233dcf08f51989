(* What the user can set: where the service is, by the process's environment, and the rest by [Set Defeq ...]. *)

let variable name = match Sys.getenv_opt name with Some "" | None -> None | value -> value

let url () = variable "DEFEQ_URL"
let api_key () = variable "DEFEQ_API_KEY"

let timeout = Compat.int_option ["Defeq"; "Timeout"]
let fuel = Compat.int_option ["Defeq"; "Fuel"]
let save = Compat.string_option ["Defeq"; "Save"]
let kernel_timeout = Compat.int_option ["Defeq"; "Kernel"; "Timeout"]
