(** The definitions are not vacuous. These proofs use no checker of the library. *)

From Prover Require Import Terms Innermost.

Definition zero := Fun 0 [].
Definition s t := Fun 1 [t].
Definition truth (b : bool) := Fun (if b then 2 else 3) [].
Definition even t := Fun 4 [t].
Definition odd t := Fun 5 [t].
Definition x := Var 0.

Definition R_even := [
  even zero → truth true;
  even (s x) → truth true ⇐ [odd x ≈ truth true];
  even (s x) → truth false ⇐ [even x ≈ truth true];
  odd zero → truth false;
  odd (s x) → truth true ⇐ [even x ≈ truth true];
  odd (s x) → truth false ⇐ [odd x ≈ truth true]].

Lemma false_is_not_true tau : ~ may_become R_even (label (truth false)) (inst tau (truth true)).
Proof. inversion 1 as [|? ? ? ? ? ? U%untried_defined|]; discriminate. Qed.

(** Rule i fails, and then rule j succeeds. *)
Lemma fail_then_succeed f i j no yes r r' t c :
  nth_error R_even i = Some (Fun f [s x] → r' ⇐ [no ≈ truth true]) ->
  nth_error R_even j = Some (Fun f [s x] → truth r ⇐ [yes ≈ truth true]) ->
    has (add 0 i) j = false ->
  steps R_even (inst (fun _ => label t) no) c (label (truth false)) ->
  steps R_even (inst (fun _ => label t) yes) c (label (truth true)) ->
  steps R_even (label (Fun f [s t])) (c + (1 + c)) (label (truth r)).
Proof.
  intros I J Left No Yes. eapply more_steps, one_step.
  - exact (failure R_even f 0 i _ (fun _ => label t) 0 0 _ _ _ _ (conj I (conj eq_refl eq_refl))
             (no_condition _ _ _) eq_refl No false_is_not_true).
  - refine (success R_even f _ j _ (fun _ => label t) c (conj J (conj eq_refl Left)) _).
    eapply (next_condition _ _ _ 0 0); [constructor|reflexivity|exact Yes].
Qed.

Lemma parity n : exists c b, c + 1 = 2 ^ (n + 1) /\
  steps R_even (label (even (Nat.iter n s zero))) c (label (truth b)) /\
  steps R_even (label (odd (Nat.iter n s zero))) c (label (truth (negb b))).
Proof.
  induction n as [|n (c & b & Cost & Even & Odd)].
  - exists 1, true; repeat split; apply one_step.
    + apply (success R_even 4 0 0 (even zero → truth true) LVar 0); repeat constructor.
    + apply (success R_even 5 0 3 (odd zero → truth false) LVar 0); repeat constructor.
  - exists (c + (1 + c)), (negb b); split; [simpl; lia|]. destruct b; split.
    + eapply (fail_then_succeed 4 1 2); try reflexivity; assumption.
    + eapply (fail_then_succeed 5 5 4); try reflexivity; assumption.
    + eapply (fail_then_succeed 4 2 1); try reflexivity; assumption.
    + eapply (fail_then_succeed 5 4 5); try reflexivity; assumption.
Qed.

(** dh(even(sⁿ(0))) ≥ 2ⁿ⁺¹ − 1 *)
Theorem even_is_exponential n bound :
  dh_at_most R_even (label (even (Nat.iter n s zero))) bound -> (Qn (2 ^ (n + 1) - 1) <= bound)%Q.
Proof.
  intros [_ H]; destruct (parity n) as (c & b & <- & Even & _). rewrite Nat.add_sub; eauto.
Qed.

Definition a := Fun 0 [].
Definition b := Fun 1 [].

Theorem endless_condition : diverges [a → b ⇐ [a ≈ b]] (label a).
Proof.
  exists (eq (label a)); split; auto. intros ? <-; exists (label a); split; auto. right.
  apply (enter _ 0 0 0 (a → b ⇐ [a ≈ b]) LVar 0 0 a b); repeat constructor.
Qed.

Corollary endless_condition_has_no_bound bound : ~ dh_at_most [a → b ⇐ [a ≈ b]] (label a) bound.
Proof. intros [H _]; apply H, endless_condition. Qed.

(** Under innermost evaluation too, the descent never ends, and a step costs 1. *)
Theorem endless_call : ~ ends [a → b ⇐ [a ≈ b]] a.
Proof.
  enough (forall t, ends [a → b ⇐ [a ≈ b]] t -> t <> a) as H by (intro E; apply (H a E); auto).
  induction 1 as [t _ IH]; intros ->. apply (IH a); auto.
  apply (making _ _ 0 (a → b ⇐ [a ≈ b]) [] [] [a ≈ b] 0 [] 0 [] 0 []); repeat constructor.
Qed.

Theorem one_innermost_step : run [a → b] 1 a 1 b.
Proof.
  right; apply (fires _ _ _ [] (a → b) [] [] 0 [] 0 0); try constructor.
  apply (arguments_first _ _ _ 1 [] 0 [] 0 b [] 0 []); constructor; auto.
Qed.

Print Assumptions even_is_exponential.
Print Assumptions endless_condition_has_no_bound.
