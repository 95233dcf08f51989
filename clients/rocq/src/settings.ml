(* What the user can set: where the service is, by the process's environment, and the rest by [Set Defeq ...]. *)

let variable name = match Sys.getenv_opt name with Some "" | None -> None | value -> value

let url () = Str.replace_first (Str.regexp "/+$") "" (Option.default "http://127.0.0.1:8080" (variable "DEFEQ_URL"))
let api_key () = variable "DEFEQ_API_KEY"

let timeout = Goptions.declare_intopt_option_and_ref ~depr:false ~key:["Defeq"; "Timeout"]
let fuel = Goptions.declare_intopt_option_and_ref ~depr:false ~key:["Defeq"; "Fuel"]
let save = Goptions.declare_stringopt_option_and_ref ~depr:false ~key:["Defeq"; "Save"]
