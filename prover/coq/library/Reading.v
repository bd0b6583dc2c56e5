(** Reading off a bound: how large the values of the terms of size m + 1 can be. *)

From Prover Require Export Soundness.
Open Scope nat_scope.

(** The claim Φ(value of t) ≤ limit(size of t − 1). Φ is over [V _ k], the limit over any [V]. *)
Record measure := Measure { phi : expr; limit : expr }.

(** For each symbol, monotone functions of the measures of its arguments: one above each measure of
    the term, and one above its cost. [V i j] is measure j of argument i. *)
Record reading := Reading { measures : list measure; growth : list (list expr); costs : list expr }.

Definition of_size e m := subst (fun _ _ => m) e.
Definition at_size e (m : Q) := eval (fun _ _ => m) e.

Lemma of_size_val E e m q : eval E m == q -> eval E (of_size e m) == at_size e q.
Proof. intro; unfold of_size; rewrite eval_subst; apply eval_ext; auto. Qed.

Lemma made_of_induction arities (allowed : nat -> Prop) (P : term -> Prop) :
  (forall x, P (Var x)) ->
  (forall f ts, allowed f -> nth_error arities f = Some (length ts) ->
                (forall t, In t ts -> P t) -> P (Fun f ts)) ->
  forall t, made_of arities allowed t -> P t.
Proof.
  intros V F; induction t using term_induction; inversion 1; subst; auto.
  rewrite Forall_forall in *; auto.
Qed.

Lemma made_of_any arities allowed t : made_of arities allowed t -> any_term arities t.
Proof. revert t; apply made_of_induction; constructor; auto. apply Forall_forall; auto. Qed.

Lemma size_positive t : size t = S (pred (size t)).
Proof. destruct t; auto. Qed.

Lemma sum_map {A B} (g : B -> Q) (h : A -> B) l : sum g (map h l) = sum (fun a => g (h a)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma sizes_add_up ts :
  sum (fun i => 1 + Qn (pred (size (nth i ts (Var 0)))))%Q (seq 0 (length ts)) == Qn
    (list_sum (map size ts)).
Proof.
  induction ts as [|t ts IH]; [easy|]. simpl; rewrite <- seq_shift, sum_map, Qn_add.
  apply Qplus_comp; [|apply IH]. rewrite <- Qn_S, <- size_positive; easy.
Qed.

Lemma basic_terms_together R arities roots more (P : term -> Prop) :
  (forall t, basic_term R arities roots t -> P t) -> (forall t, basic_term R arities more t ->
    P t) ->
  forall t, basic_term R arities (roots ++ more) t -> P t.
Proof. intros A B t (f & ts & ? & []%in_app_or & ?); [apply A|apply B]; exists f, ts; auto. Qed.

(** The bound at a size that is at least m + 1. *)
Definition beyond e m := of_size e (Add (V 0 0) (Add (K 1) m)).

Lemma beyond_val E e m t n : size t <= n -> E 0 0 = Qn (n - size t) ->
  eval E m == Qn (pred (size t)) -> eval E (beyond e m) == at_size e (Qn n).
Proof.
  intros L Slack X; apply of_size_val; cbn [eval].
  rewrite Slack, X, <- Qn_S, <- size_positive, <- Qn_add, Nat.sub_add; easy.
Qed.

Section Reading.
Variables (R : list rule) (I : interpretation).
Context {checked : symbols_pass R I}.
Variables (R0 : list rule) (arities : list nat).
Hypothesis sound : bounds_heights R I R0 arities.

Notation val := (val R I).

(** * Start terms respect the replacement map *)

Definition constructor f := negb (defined R0 f).
Definition for_symbols (among : nat -> bool) (p : nat -> nat -> bool) :=
  alli (fun f n => if among f then p f n else true) 0 arities.

Lemma for_symbols_spec among p f n :
  for_symbols among p = true -> among f = true -> nth_error arities f = Some n -> p f n = true.
Proof. intros H A N; apply (alli_nth _ _ _ _ _ H) in N; simpl in N; rewrite A in N; auto. Qed.

Definition check_basic roots :=
  for_symbols constructor (fun f _ => covered (of I f) && negb (defined R f)) &&
  forallb (fun f => covered (of I f)) roots.
Definition check_any := for_symbols (fun _ => true)
  (fun f n => covered (of I f) && forallb (fun i => 2 <=? allowed I f i) (seq 0 n)).

Lemma usable_over_values f ts : covered (of I f) = true ->
  (forall t, In t ts -> usable R I (label t) /\ level R I (label t) = 0) ->
    usable R I (label (Fun f ts)).
Proof.
  intros ? A; constructor; auto. intros i ? (t & [? Z]%nth_error_In%A & ->)%nth_mapped.
  change (usable R I (label t) /\ level R I (label t) <= allowed I f i); split; auto; lia.
Qed.

Lemma basic_usable roots t : check_basic roots = true -> basic_term R0 arities roots t ->
  any_term arities t /\ usable R I (label t).
Proof.
  intros [C Roots]%andb_prop (f & ts & -> & J & _ & N & A). split.
  { constructor; auto. eapply Forall_impl, A. apply made_of_any. }
  apply usable_over_values; [apply (all_in _ _ _ Roots J)|].
  apply Forall_forall; eapply Forall_impl, A.
  apply made_of_induction; [repeat constructor|]. intros g us D M IH.
  apply (for_symbols_spec _ _ _ _ C) in M; [tests|unfold constructor; rewrite D; auto].
  split; [apply usable_over_values; auto|]. simpl; rewrite map_map; apply level_of_zero.
  split; auto; apply IH.
Qed.

Lemma any_usable : check_any = true -> forall t, any_term arities t -> usable R I (label t).
Proof.
  unfold check_any; intro C; apply made_of_induction; [constructor|]. intros f ts _ N IH.
  apply (for_symbols_spec _ _ _ _ C) in N; auto; tests. constructor; auto.
  intros i ? (t & N & ->)%nth_mapped; split; [eapply IH, nth_error_In, N|].
  transitivity 2; [destruct t; simpl; auto; unfold level_of; destruct defined;
    [destruct flat|destruct (forallb (fun l => l =? 0))]; lia|].
  apply Nat.leb_le, (all_in _ _ _ H0), in_seq; split; [lia|apply nth_error_Some; congruence].
Qed.

(** * Explicit bounds *)

Section Measures.
Variable r : reading.

Definition measure_at j := nth j (measures r) (Measure (K 0) (K 0)).
Definition rising := monotone (fun _ => true) true.

Definition measured M t phi := eval (fun _ => rational (val M (label t))) phi.
Definition within_limits t := forall M j,
  (measured M t (phi (measure_at j)) <= at_size (limit (measure_at j)) (Qn (pred (size t))))%Q.

Definition check_measures :=
  forallb (fun m => rising (phi m) &&
    holds [] (Sub (of_size (limit m) (K 0)) (of_size (phi m) (K 0))))
          (measures r).

Definition for_arguments (g : nat -> nat -> expr) :=
  subst (fun i j => match i with 0 => K 0 | _ => g i j end).

(** Φ(f(x̄)) ≤ G(measures of x̄), and G(limits of m̄) ≤ target(Σm̄ + n). *)
Definition check_growth f n Phi G (target : expr -> expr) :=
  rising G &&
  holds [] (Sub (for_arguments (fun i j => subst (fun _ k => V i k) (phi (measure_at j))) G)
                (subst (fun _ k => component I f k) Phi)) &&
  holds [] (Sub (target (total (fun i => Add (K 1) (V i 0)) (seq 1 n)))
                (for_arguments (fun i j => of_size (limit (measure_at j)) (V i 0)) G)).

Definition check_limits among := check_measures && for_symbols among (fun f n =>
  alli (fun j m => check_growth f n (phi m) (nth j (nth f (growth r) []) (K 0)) (of_size (limit m)))
       0 (measures r)).

Lemma phi_rising j : check_measures = true -> rising (phi (measure_at j)) = true.
Proof.
  intro C; unfold measure_at.
  destruct (nth_in_or_default j (measures r) (Measure (K 0) (K 0))) as [J%(all_in _ _ _ C)| ->];
    tests; auto.
Qed.

Lemma variable_within x : check_measures = true -> within_limits (Var x).
Proof.
  intros C M j; unfold measure_at.
  destruct (nth_in_or_default j (measures r) (Measure (K 0) (K 0))) as [J%(all_in _ _ _ C)| ->];
    [tests|easy].
  apply holds_sound in H0; specialize (H0 (fun _ _ => 0) ltac:(easy)); cbn [eval] in H0.
  rewrite !(of_size_val _ _ _ (Qn 0)) in H0 by easy. apply Qle_minus_iff, H0.
Qed.

Lemma growth_sound f ts Phi G target M slack :
  check_measures = true -> rising Phi = true -> check_growth f (length ts) Phi G target = true ->
  (forall t, In t ts -> within_limits t) ->
  exists E m, E 0 0 = Qn slack /\ eval E m == Qn (pred (size (Fun f ts))) /\
              (measured M (Fun f ts) Phi <= eval E (target m))%Q.
Proof.
  intros C Rising [[Mono First%holds_sound]%andb_prop Second%holds_sound]%andb_prop IH.
  set (arg i := nth i ts (Var 0)).
  set (P i := match i with 0 => fun _ : nat => if defined R f then M else 0 | S i =>
    val M (label (arg i)) end).
  set (Sizes i (_ : nat) := match i with 0 => slack | S i => pred (size (arg i)) end).
  specialize (First P ltac:(easy)); specialize (Second Sizes ltac:(easy)); cbn [eval] in First,
    Second.
  exists (at_point Sizes), (total (fun i => Add (K 1) (V i 0)) (seq 1 (length ts))); repeat split.
  { rewrite eval_total, <- seq_shift, sum_map. apply sizes_add_up. }
  apply Qle_minus_iff in First, Second.
  eapply Qle_trans, Second. eapply Qle_trans; [eapply Qle_trans, First|]; unfold for_arguments;
    rewrite !eval_subst.
  - apply (monotone_rises _ _ _ _ Rising); [intros ? ?; apply Qn_nonneg|].
    intros _ k; split; [|easy].
    eapply Qle_trans; [apply (val_below R I)|]. erewrite eval_ext; [apply Qle_refl|].
    intros [|i] n; unfold inputs, at_point, P, arg; simpl; [unfold top; destruct defined; easy|].
    rewrite map_map, nth_map_error, <- nth_default_eq; unfold nth_default; destruct nth_error; easy.
  - apply (monotone_rises _ _ _ _ Mono); intros [|i] j; try easy; rewrite eval_subst.
    + eapply monotone_nonneg, phi_rising, C. intros ? ?; apply Qn_nonneg.
    + split; [|easy]. rewrite of_size_val by reflexivity.
      assert (W : within_limits (arg i)); [|apply W].
      unfold arg; destruct (nth_in_or_default i ts (Var 0)) as [| ->]; auto using variable_within.
Qed.

Lemma limits_sound among (allowed : nat -> Prop) : check_limits among = true ->
  (forall f, allowed f -> among f = true) -> forall t, made_of arities allowed t -> within_limits t.
Proof.
  intros [C S]%andb_prop A; apply made_of_induction; [auto using variable_within|].
  intros f ts F%A N IH M j. apply (for_symbols_spec _ _ _ _ S F) in N.
  pose proof (phi_rising j C) as Rising. unfold measure_at in *; rewrite <- nth_default_eq in *.
  unfold nth_default in *; destruct (nth_error (measures r) j) eqn:J; [|easy].
  destruct (growth_sound f ts _ _ _ M 0 C Rising (alli_nth _ _ _ _ _ N J) IH)
    as (E & e & _ & X & L).
  rewrite of_size_val in L; eauto.
Qed.

Definition check_crc roots e :=
  check_basic roots && check_limits constructor &&
  for_symbols (fun f => mem f roots) (fun f n =>
    check_growth f n (V 1 0) (nth f (costs r) (K 0)) (beyond e)).

Theorem crc_sound roots e B : (forall n, at_size e n == B n) -> check_crc roots e = true ->
  complexity_at_most R0 (basic_term R0 arities roots) B.
Proof.
  intros Same [[Basic Limits]%andb_prop C]%andb_prop n t T L.
  destruct (basic_usable _ _ Basic T). apply sound; auto. intro M.
  destruct T as (f & ts & -> & J%mem_spec & _ & N & A). apply (for_symbols_spec _ _ _ _ C J) in N.
  destruct (growth_sound f ts (V 1 0) _ _ M (n - size (Fun f ts)) (proj1 (andb_prop _ _ Limits))
    eq_refl N)
    as (E & m & ? & ? & X); [|rewrite beyond_val, Same in X; eauto].
  apply Forall_forall; eapply Forall_impl, A. apply (limits_sound _ _ Limits).
  unfold constructor; intros ? ->; auto.
Qed.

(** For cdc, the first measure is at least the cost. *)
Definition check_cdc e :=
  check_any && check_limits (fun _ => true) &&
  holds [] (Sub (subst (fun _ k => V 1 k) (phi (measure_at 0))) (V 1 0)) &&
  holds [] (Sub (beyond e (V 1 0)) (of_size (limit (measure_at 0)) (V 1 0))).

Theorem cdc_sound e B : (forall n, at_size e n == B n) -> check_cdc e = true ->
  complexity_at_most R0 (any_term arities) B.
Proof.
  intros Same [[[Any Limits]%andb_prop X%holds_sound]%andb_prop Y%holds_sound]%andb_prop n t T L.
  apply sound; auto using any_usable. intro M.
  pose proof (limits_sound _ _ Limits (fun _ _ => eq_refl) t T M 0) as W.
  specialize (X (fun _ => val M (label t)) ltac:(easy)).
  specialize (Y (fun i _ => match i with 0 => n - size t | _ => pred (size t) end) ltac:(easy)).
  apply Qle_minus_iff in X, Y. fold eval in X, Y. rewrite eval_subst in X.
  rewrite (beyond_val _ _ _ t n), Same, of_size_val in Y by (auto; reflexivity).
  eapply Qle_trans, Y. eapply Qle_trans, W. apply X.
Qed.
End Measures.

(** * Finite heights, where there is no explicit bound *)

(** It uses only the components up to the dimension, and is no unbounded size. *)
Fixpoint definite e := match e with
  | K _ => true
  | V i k => negb (i =? 0) && (k <=? dimension I)
  | Exp _ a => definite a
  | Add a b | Sub a b | Mul a b | Monus a b | Min a b | Max a b => definite a && definite b
  end.

Lemma definite_ext E F e : (forall i k, k <= dimension I -> E (S i) k = F (S i) k) ->
  definite e = true -> eval E e = eval F e.
Proof.
  intro; induction e; simpl; intros; tests; rewrite ?IHe, ?IHe1, ?IHe2; auto.
  destruct i; [easy|auto].
Qed.

Definition steady t k := forall M, val M (label t) k = val 0 (label t) k.

Lemma steady_symbol f ts k : definite (component I f k) = true ->
  (forall t n, In t ts -> n <= dimension I -> steady t n) -> steady (Fun f ts) k.
Proof.
  intros D IH M; unfold label; cbn [inst]; rewrite !val_App; f_equal.
  assert (X : forall e, definite e = true ->
    eval (inputs R I M f (map (inst LVar) ts)) e = eval (inputs R I 0 f (map (inst LVar) ts)) e).
  { intro; apply definite_ext; intros i n ?; simpl; rewrite !map_map, !nth_map_error.
    destruct nth_error eqn:N; auto. unfold rational; f_equal; eapply IH; eauto using nth_error_In. }
  destruct k; [|apply X, D]. apply andb_prop in D as [? D].
  unfold exact, remaining; rewrite X by auto.
  do 2 f_equal. induction (budgets (of I f)); simpl in *; auto. tests; rewrite X, IHl; auto.
Qed.

Lemma finite_height t : any_term arities t -> usable R I (label t) -> steady t 0 ->
  exists B, dh_at_most R0 (label t) B.
Proof. intros ? ? S; eexists; apply sound; auto. intro M; rewrite S; apply Qle_refl. Qed.

Theorem crc_finite roots :
  check_basic roots && forallb (fun f => definite (component I f 0)) roots = true ->
  heights_finite R0 (basic_term R0 arities roots).
Proof.
  intros [Basic D]%andb_prop t T; destruct (basic_usable _ _ Basic T). apply finite_height; auto.
  destruct T as (f & ts & -> & J & _ & _ & A). apply steady_symbol; [apply (all_in _ _ _ D J)|].
  intros t n T _ M. rewrite Forall_forall in A.
  enough (level R I (label t) = 0) by (rewrite !(val_level_zero R I); auto).
  apply A in T; revert t T; apply made_of_induction; auto. intros g us G N IH.
  apply andb_prop in Basic as [C _].
  apply (for_symbols_spec _ _ _ _ C) in N; [tests|unfold constructor; rewrite G; auto].
  simpl; rewrite map_map; apply level_of_zero; auto.
Qed.

Theorem cdc_finite :
  check_any && for_symbols (fun _ => true)
    (fun f _ => forallb (fun k => definite (component I f k)) (seq 0 (S (dimension I)))) = true ->
  heights_finite R0 (any_term arities).
Proof.
  intros [Any D]%andb_prop t T. apply finite_height; auto using any_usable.
  enough (forall k, k <= dimension I -> steady t k) by auto with arith.
  revert t T; apply (made_of_induction _ _ (fun t => forall k, k <= dimension I -> steady t k));
    [easy|].
  intros f ts _ N IH k ?. apply steady_symbol; auto.
  apply (all_in _ _ k (for_symbols_spec _ _ _ _ D eq_refl N)), in_seq; lia.
Qed.

End Reading.

(** * One proof for each group of start symbols *)

Lemma basic_terms_fewer R arities roots fewer t :
  subset fewer roots = true -> basic_term R arities fewer t -> basic_term R arities roots t.
Proof. intros ? (f & ts & ? & ? & ?); exists f, ts; eauto using subset_in. Qed.

Theorem bounds_fewer {B} R arities roots fewer :
  complexity_at_most R (basic_term R arities roots) B -> subset fewer roots = true ->
  complexity_at_most R (basic_term R arities fewer) B.
Proof. intros X ? n t ?; eauto using basic_terms_fewer. Qed.

Theorem finite_fewer R arities roots fewer :
  heights_finite R (basic_term R arities roots) -> subset fewer roots = true ->
  heights_finite R (basic_term R arities fewer).
Proof. intros X ? t ?; eauto using basic_terms_fewer. Qed.

Theorem bounds_together {B} R arities roots more :
  complexity_at_most R (basic_term R arities roots) B ->
  complexity_at_most R (basic_term R arities more) B ->
  complexity_at_most R (basic_term R arities (roots ++ more)) B.
Proof. intros X Y n; exact (basic_terms_together _ _ _ _ _ (X n) (Y n)). Qed.

Theorem finite_together R arities roots more :
  heights_finite R (basic_term R arities roots) -> heights_finite R (basic_term R arities more) ->
  heights_finite R (basic_term R arities (roots ++ more)).
Proof. intros X Y; exact (basic_terms_together _ _ _ _ _ X Y). Qed.
