(* atccs-check: all that is not extracted from Coq. It moves bytes in and out, and sets the exit code. *)

module Coq = Extracted

let ascii_of_code =
  Array.init 256 (fun code ->
      let bit n = if (code lsr n) land 1 = 1 then Coq.True else Coq.False in
      Coq.Ascii (bit 0, bit 1, bit 2, bit 3, bit 4, bit 5, bit 6, bit 7))

let rec put channel = function
  | Coq.EmptyString -> ()
  | Coq.String (Coq.Ascii (a, b, c, d, e, f, g, h), rest) ->
    let bit value = function Coq.True -> value | Coq.False -> 0 in
    output_byte channel (bit 1 a + bit 2 b + bit 4 c + bit 8 d + bit 16 e + bit 32 f + bit 64 g + bit 128 h);
    put channel rest

(* Coq's [check], with the fold over the bytes done here. *)
let check file =
  let channel = if file = "-" then stdin else open_in_bin file and buffer = Bytes.create 65536 in
  let rec fold so_far next length =
    if next < length then fold (Coq.feed so_far ascii_of_code.(Bytes.get_uint8 buffer next)) (next + 1) length
    else match input channel buffer 0 (Bytes.length buffer) with 0 -> so_far | length -> fold so_far 0 length
  in
  Coq.finish (Fun.protect ~finally:(fun () -> close_in_noerr channel) (fun () -> fold Coq.start 0 0))

(* Prints one line, and returns the file's exit code. *)
let report file =
  (* A line break in a name would start a line that looks like a verdict. *)
  let one_line = String.map (fun c -> if c < ' ' then '?' else c) in
  let say channel word rest code = Printf.fprintf channel "%s: %s: %t\n%!" word (one_line file) rest; code in
  let show goal channel = Coq.write_goal (fun () piece -> put channel piece) goal () in
  match check file with
  | Coq.Valid (goal, Coq.True) -> say stdout "valid, shortest" (show goal) 0
  | Coq.Valid (goal, Coq.False) -> say stdout "valid" (show goal) 0
  | Coq.Invalid why -> say stdout "invalid" (Fun.flip put why) 1
  | Coq.Unreadable why -> say stderr "error" (Fun.flip put why) 2
  | Coq.Unknown why -> say stdout "unknown" (Fun.flip put why) 3
  | exception Sys_error why -> Printf.eprintf "error: cannot read %s (%s)\n%!" (one_line file) (one_line why); 2

let usage = "Usage: atccs-check FILE...\nChecks certificates, and prints their goals. `-` is standard input."

let () =
  (* Most of what is allocated stays, so collecting it often is wasted. *)
  Gc.set { (Gc.get ()) with Gc.space_overhead = 400; max_overhead = 1_000_000 };
  match List.tl (Array.to_list Sys.argv) with
  | [] -> prerr_endline usage; exit 2
  | [ ("-h" | "--help") ] -> print_endline usage
  | files ->
    match List.rev_map report files with
    | codes -> exit (Option.value ~default:0 (List.find_opt (fun code -> List.mem code codes) [ 2; 1; 3 ]))
    | exception Sys_error why -> prerr_endline ("error: cannot write (" ^ why ^ ")"); exit 2
