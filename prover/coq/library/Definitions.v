(** The cost model of Kop, Middeldorp and Sternagel, "Complexity of Conditional Term Rewriting",
    LMCS 13(1:6), 2017, section 4. A claim about full rewriting uses no other file of the
    library. *)

From Coq Require Export List NArith QArith Qround.
Export ListNotations.
Open Scope nat_scope.

(** * Terms and rules. Variables and symbols are numbers. *)

Inductive term := Var (x : nat) | Fun (f : nat) (ts : list term).

Record rule := Rule { lhs : term; rhs : term; conditions : list (term * term) }.
Notation "l → r" := (Rule l r []) (at level 90, r at level 80).
Notation "l → r ⇐ cs" := (Rule l r cs) (at level 90, r at level 80, cs at level 80).
Notation "a ≈ b" := (@pair term term a b) (at level 70, only parsing).

Definition root rho := match lhs rho with Fun f _ => f | Var x => x end.
Definition args rho := match lhs rho with Fun _ ps => ps | Var _ => [] end.

Fixpoint size t := match t with Var _ => 1 | Fun _ ts => 1 + list_sum (map size ts) end.

(** * Labeled terms. The paper's label lists the rules that are left; [tried] is its complement.
    Its bit i says that rule i, counted from 0, has left the label. *)

Inductive lterm := LVar (x : nat) | App (f : nat) (tried : N) (ts : list lterm).
Definition has (tried : N) (i : nat) := N.testbit tried (N.of_nat i).
Definition add (tried : N) (i : nat) := N.setbit tried (N.of_nat i).

(** [inst sigma t] is label(t)σ. *)
Fixpoint inst (sigma : nat -> lterm) t :=
  match t with Var x => sigma x | Fun f ts => App f 0 (map (inst sigma) ts) end.
Definition label := inst LVar.

Section System.
Variable R : list rule.

Definition defined f := existsb (fun rho => root rho =? f) R.

(** Rule i is rho, and is in the label of this occurrence of f. *)
Definition untried f tried i rho := nth_error R i = Some rho /\ root rho = f /\ has tried i = false.

(** [may_become t u]: u is an instance of the greatest linear labeled normal form of which t is an
    instance. So "some such form does not unify with b" reads "t may become no instance of b". *)
Inductive may_become : lterm -> lterm -> Prop :=
| from_variable x u : may_become (LVar x) u
| from_call f tried ts i rho u : untried f tried i rho -> may_become (App f tried ts) u
| from_arguments f tried ts us :
    Forall2 may_become ts us -> may_become (App f tried ts) (App f tried us).

(** * Labeled reduction with its cost. [reaches rho sigma j c]: the first j conditions hold. *)

Inductive step : lterm -> nat -> lterm -> Prop :=
| bottom f tried ts i rho :
    untried f tried i rho ->
    (forall sigma, ~ Forall2 may_become ts (map (inst sigma) (args rho))) ->
    step (App f tried ts) 0 (App f (add tried i) ts)
| success f tried i rho sigma c :
    untried f tried i rho -> reaches rho sigma (length (conditions rho)) c ->
    step (App f tried (map (inst sigma) (args rho))) (1 + c) (inst sigma (rhs rho))
| failure f tried i rho sigma j c a b d u :
    untried f tried i rho -> reaches rho sigma j c -> nth_error (conditions rho) j = Some (a, b) ->
    steps (inst sigma a) d u -> (forall tau, ~ may_become u (inst tau b)) ->
    step (App f tried (map (inst sigma) (args rho))) (c + d)
         (App f (add tried i) (map (inst sigma) (args rho)))
| inside f tried left s right c t :
    step s c t -> step (App f tried (left ++ s :: right)) c (App f tried (left ++ t :: right))
with steps : lterm -> nat -> lterm -> Prop :=
| no_step t : steps t 0 t
| more_steps s c t d u : step s c t -> steps t d u -> steps s (c + d) u
with reaches : rule -> (nat -> lterm) -> nat -> nat -> Prop :=
| no_condition rho sigma : reaches rho sigma 0 0
| next_condition rho sigma j c a b d :
    reaches rho sigma j c -> nth_error (conditions rho) j = Some (a, b) ->
    steps (inst sigma a) d (inst sigma b) -> reaches rho sigma (S j) (c + d).

(** Descent into condition j + 1, for 0 ≤ j. The paper misprints this as 1 ≤ j. *)
Inductive descends : lterm -> lterm -> Prop :=
| enter f tried i rho sigma j c a b :
    untried f tried i rho -> reaches rho sigma j c -> nth_error (conditions rho) j = Some (a, b) ->
    descends (App f tried (map (inst sigma) (args rho))) (inst sigma a)
| below f tried left s right t : descends s t -> descends (App f tried (left ++ s :: right)) t.

Definition moves s t := (exists c, step s c t) \/ descends s t.

(** Infinite height: s lies in a set of terms, each of which moves to one in the set. *)
Definition diverges s :=
  exists P : lterm -> Prop, P s /\ forall t, P t -> exists u, moves t u /\ P u.

(** * Derivation height, crc and cdc *)

Definition Qn (n : nat) : Q := inject_Z (Z.of_nat n).
Definition power (base x : Q) : Q := Qpower base (Qfloor x).

Definition dh_at_most s (bound : Q) :=
  ~ diverges s /\ forall c t, steps s c t -> (Qn c <= bound)%Q.

(** Symbol f has the f-th of the arities. *)
Variable arities : list nat.

Inductive made_of (allowed : nat -> Prop) : term -> Prop :=
| a_variable x : made_of allowed (Var x)
| a_symbol f ts :
    allowed f -> nth_error arities f = Some (length ts) -> Forall (made_of allowed) ts ->
    made_of allowed (Fun f ts).

(** The start terms of cdc, and those of crc with one of the given roots. *)
Definition any_term := made_of (fun _ => True).
Definition basic_term (roots : list nat) t :=
  exists f ts, t = Fun f ts /\ In f roots /\ defined f = true /\
    nth_error arities f = Some (length ts) /\ Forall (made_of (fun c => defined c = false)) ts.

Definition complexity_at_most (start : term -> Prop) (bound : Q -> Q) :=
  forall n t, start t -> size t <= n -> dh_at_most (label t) (bound (Qn n)).
Definition heights_finite (start : term -> Prop) :=
  forall t, start t -> exists bound, dh_at_most (label t) bound.
Definition complexity_infinite (start : term -> Prop) := exists t, start t /\ diverges (label t).

End System.
