(** An interpretation, and the checks that it must pass. docs/upper-bounds.md explains them. *)

From Prover Require Export Compare.
Open Scope nat_scope.

(** An argument, and a path below it. *)
Definition place := (nat * list nat)%type.

(** The advance of one rule, a function of what stands at the places. *)
Record advance := Advance { borrower : nat; places : list place; amount : expr }.

(** In these functions, arguments count from 1, and [V 0 0] is the value of an unbounded size.
    A level is 0 for constructor terms, 1 for flat terms and 2 for any. *)
Record meaning := Meaning {
  covered : bool;
  levels : list nat;                  (* of the arguments *)
  flat : bool;                        (* whether its calls are *)
  weight : N;                         (* rises along the call graph; see [depth] *)
  surplus : expr;                     (* the own cost, less the costs of the active arguments *)
  budgets : list (expr * list nat);   (* each with the rules that hold it *)
  advances : list advance;
  sizes : list (option expr) }.

(** A helper for each condition and component. Its argument 0 is the running term, and its argument
    x + 1 the variable x. That for the cost is given less the cost of the running term. *)
Record account := Account { variable_levels : list nat; helpers : list (list expr) }.

Record interpretation := Interpretation {
  dimension : nat;
  free : bool;                        (* whether constructor terms cost 0 *)
  meanings : list meaning;
  accounts : list account }.

Definition symbolic := nat -> expr.
Definition nothing : symbolic := fun _ => K 0.
Definition apply e (zeroth : symbolic) (arguments : list symbolic) :=
  subst (fun i => match i with 0 => zeroth | S i => nth i arguments nothing end) e.

Fixpoint subterm path t := match path, t with
  | [], _ => Some t
  | i :: path, Fun _ ts => match nth_error ts i with Some t => subterm path t | None => None end
  | _, _ => None
  end.
Definition subterm_at (p : place) ts := subterm (fst p :: snd p) (Fun 0 ts).

(** It is 0 where all costs are. *)
Fixpoint vanishes e := match e with
  | K q => Qeq_bool q 0
  | V _ k => k =? 0
  | Add a b => vanishes a && vanishes b
  | Mul a b => vanishes a || vanishes b
  | _ => false
  end.

Section Checks.
Variables (R : list rule) (I : interpretation).

Definition of f := nth f (meanings I) (Meaning false [] false 0 (K 0) [] [] []).
Definition rule_at i := nth i R (Var 0 → Var 0).

Definition allowed f i := nth i (levels (of f)) 0.
Definition active f i := match i with 0 => true | S i => negb (allowed f i =? 0) end.

Definition passing f :=
  total (fun i => if active f (S i) then V (S i) 0 else K 0) (seq 0 (length (levels (of f)))).
Definition own f := Add (passing f) (surplus (of f)).
Definition size_of f k := match nth k (sizes (of f)) None with Some e => e | None => V 0 0 end.
Definition component f k :=
  match k with 0 => Add (own f) (total fst (budgets (of f))) | S k => size_of f k end.

Definition level_of f (arguments : list nat) :=
  if defined R f then (if flat (of f) then 1 else 2)
  else if forallb (fun l => l =? 0) arguments then 0 else 2.

(** A measure that falls when a call gives way to a few calls of lighter symbols. *)
Definition deepest (depths : list N) := fold_right N.max 0%N depths.
Fixpoint depth t :=
  match t with LVar _ => 0 | App f _ ts => 1 + weight (of f) + deepest (map depth ts) end%N.

Definition for_sizes (p : expr -> bool) f :=
  forallb (fun s => match s with Some e => p e | None => true end) (sizes (of f)).

Definition check_symbol f :=
  let rises := monotone (active f) true in
  rises (own f) && forallb (fun b => rises (fst b)) (budgets (of f)) && for_sizes rises f &&
  forallb (fun a => monotone (fun _ => false) true (amount a) &&
                    match nth_error R (borrower a) with Some rho => root rho =? f | None =>
                      false end)
          (advances (of f)) &&
  (defined R f ||
   match budgets (of f), advances (of f) with [], [] => true | _, _ => false end &&
   whole (own f) && for_sizes whole f && (negb (free I) || vanishes (own f))).

Section Rule.
Variables (i : nat) (rho : rule).
Let f := root rho.

Definition account_of := nth i (accounts I) (Account [] []).
Definition variable_level x := nth x (variable_levels account_of) 2.

(** The number of conditions that have held when x is bound. *)
Definition stage x :=
  length (filter (fun j => negb (mem x (bound rho j))) (seq 0 (length (conditions rho)))).

(** ** The replacement map is usable *)

Fixpoint term_level t :=
  match t with Var x => variable_level x | Fun g ts => level_of g (map term_level ts) end.

Fixpoint respects t := match t with
  | Var _ => true
  | Fun g ts => covered (of g) &&
    alli (fun n t => respects t && (term_level t <=? allowed g n)) 0 ts
  end.

(** When a term of level l matches p, the variables get terms of their levels. *)
Fixpoint binds p l := match p with
  | Var x => l <=? variable_level x
  | Fun g ps => alli (fun n p => binds p (if 2 <=? l then allowed g n else 0)) 0 ps
  end.

(** ** The values of the rule's terms. After j conditions, [V 0 j] stands for unbounded sizes. *)

Definition variable_value x : symbolic :=
  fun k => if free I && (k =? 0) && (variable_level x =? 0) then K 0 else V (S x) k.
Definition unbounded g j : symbolic := fun _ => if defined R g then V 0 j else K 0.

Fixpoint worth j t : symbolic := match t with
  | Var x => variable_value x
  | Fun g ts => fun k => apply (component g k) (unbounded g j) (map (worth j) ts)
  end.

Definition on_left e := apply e (unbounded f 0) (map (worth 0) (args rho)).

Definition helper_surplus j k := nth k (nth j (helpers account_of) []) (K 0).
Definition helper j k (running : symbolic) :=
  Add (if k =? 0 then running 0 else K 0)
      (subst (fun n => match n with 0 => running | S x =>
        variable_value x end) (helper_surplus j k)).

Definition aside j k := helper j k (worth j (fst (condition rho j))).
Definition back j k := helper j k (worth (S j) (snd (condition rho j))).
Fixpoint spent j k := match j with 0 => K 0 | S j =>
  Add (spent j k) (Sub (aside j k) (back j k)) end.

Fixpoint facts j := match j with
  | 0 => []
  | S j => facts j ++
      let a := fst (condition rho j) in let b := snd (condition rho j) in
      flat_map (fun k => Sub (worth j a k) (worth (S j) b k) ::
                         if term_level a =? 0 then [Sub (worth (S j) b k) (worth j a k)] else [])
               (seq 1 (dimension I))
  end.

(** ** What the rule may spend *)

Definition apart other := any2 (clash R) (args (rule_at other)) (map label (args rho)).

Definition held := total (fun b => if mem i (snd b) then on_left (fst b) else K 0) (budgets (of f)).

Definition promised a :=
  if apart (borrower a) then K 0 else
  apply (amount a) nothing
        (map (fun p => match subterm_at p (args rho) with Some t => worth 0 t | None => nothing end)
             (places a)).
Definition mine := total (fun a => if borrower a =? i then promised a else K 0) (advances (of f)).
Definition others := total (fun a => if borrower a =? i then K 0 else promised a) (advances (of f)).

(** Up to the last condition that can fail, and after it. *)
Definition early := Add held mine.
Definition late := Sub (Add held (on_left (own f))) (Add others (K 1)).
Definition reserve := Sub (on_left (own f)) (Add others mine).

Definition is_variable t := match t with Var _ => true | _ => false end.
Definition can_fail j := negb (forallb (fun c => is_variable (snd c)) (skipn j (conditions rho))).

Fixpoint nesting j :=
  match j with 0 => 0%N | S j => (nesting j + depth (label (fst (condition rho j))))%N end.
(** The repair: entering condition j costs 1, unless that lowers the depth. *)
Definition fee j := if (nesting (S j) <=? weight (of f))%N then 0 else 1.

(** ** The checks *)

Definition check_left :=
  forallb (pattern R) (args rho) && binds (Fun f (args rho)) 2 &&
  forallb (fun x => stage x =? 0) (bound rho 0).

Definition check_sharing :=
  forallb (fun b => negb (mem i (snd b)) || forallb (fun other =>
    (other =? i) || apart other) (snd b))
          (budgets (of f)).

Definition check_advance a :=
  apart (borrower a) ||
  forallb (fun p => match subterm_at p (args rho) with
                    | Some t => negb (borrower a =? i) || (term_level t =? 0)
                    | None => false end) (places a) &&
  (if borrower a =? i then distinct (bound rho 0) && holds [] reserve else true).

Definition check_condition j (c : term * term) :=
  respects (fst c) && subset (vars (fst c)) (bound rho j) &&
  pattern R (snd c) && binds (snd c) (term_level (fst c)) &&
  forallb (fun x => stage x =? S j) (vars (snd c)) &&
  forallb (monotone (fun n => n =? 0) true) (nth j (helpers account_of) []) &&
  let due := Add (spent j 0) (aside j 0) in
  if can_fail j
  then check_sharing && holds (facts j) (Sub early due) &&
       holds (facts j) (Sub reserve (K (Qn (fee j))))
  else is_variable (snd c) && holds (facts j) (Sub late due).

Definition check_step :=
  let n := length (conditions rho) in
  let due k := Add (spent n k) (worth n (rhs rho) k) in
  respects (rhs rho) && subset (vars (rhs rho)) (bound rho n) &&
  (term_level (rhs rho) <=? level_of f []) &&
  holds (facts n) (Sub late (due 0)) &&
  alli (fun k s => match s with Some e => holds (facts n) (Sub (on_left e) (due (S k))) | None =>
    true end)
       0 (sizes (of f)).

Definition check_rule :=
  if covered (of f)
  then check_left && forallb check_advance (advances (of f)) &&
       alli check_condition 0 (conditions rho) && check_step
  else true.
End Rule.

Definition check_symbols := forallb check_symbol (seq 0 (length (meanings I))).
Definition check_rules := alli check_rule 0 R.

End Checks.
