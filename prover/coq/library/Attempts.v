(** An attempt at the root is paid for, whether it succeeds, fails or goes on for ever. *)

From Prover Require Export Values.
Open Scope nat_scope.

Set Default Proof Using "All".

Section Attempts.
Variables (R : list rule) (I : interpretation).
Context {checked : symbols_pass R I} {rules_too : rules_pass R I}.
Variables (i : nat) (rho : rule) (L : N) (sigma : nat -> lterm).

Notation of := (of I).
Notation val := (val R I).
Notation level := (level R I).
Notation usable := (usable R I).
Notation pays := (pays R I).
Notation depth := (depth I).
Notation worth := (worth R I i).
Notation term_level := (term_level R I i).
Notation f := (root rho).
Notation ts := (map (inst sigma) (args rho)).
Notation redex := (App f L ts).

Hypothesis is_rule : nth_error R i = Some rho.
Hypothesis redex_usable : usable redex.

Lemma f_defined : defined R f = true.
Proof. apply (untried_defined R f 0 i rho); repeat split; auto. Qed.

Lemma rule_passes :
  check_left R I i rho = true /\ forallb (check_advance R I i rho) (advances (of f)) = true /\
  alli (check_condition R I i rho) 0 (conditions rho) = true /\ check_step R I i rho = true.
Proof.
  pose proof (alli_nth _ _ _ _ _ rules_checked is_rule) as H; unfold check_rule in H.
  inversion redex_usable as [|? ? ? C]; rewrite C in H; tests; auto.
Qed.

Lemma condition_passes j c :
  nth_error (conditions rho) j = Some c -> check_condition R I i rho j c = true.
Proof. apply (alli_nth _ _ 0), rule_passes. Qed.

Ltac left_side := destruct rule_passes as [LEFT _]; unfold check_left in LEFT; tests.
Ltac the_condition N := pose proof (condition_passes _ _ N) as C; unfold check_condition in C;
  cbn [fst snd] in C; tests.

(** * Levels *)

Definition good x := usable (sigma x) /\ level (sigma x) <= variable_level I i x.

Lemma binds_good p : forall l, pattern R p = true -> binds I i p l = true ->
  usable (inst sigma p) -> level (inst sigma p) <= l -> forall x, In x (vars p) -> good x.
Proof.
  induction p as [y|g ps IH] using term_induction; cbn [pattern binds inst vars];
    intros l P B U V x X; tests.
  - destruct X as [<-|[]]; split; auto; lia.
  - apply in_flat_map in X as (p & J & X). destruct (In_nth_error _ _ J) as [n N].
    destruct (usable_argument _ _ _ _ _ _ _ U (map_nth_error _ _ _ N)).
    apply (IH p J _ (all_in _ _ _ H0 J) (alli_nth _ _ _ _ _ B N)); auto.
    destruct (Nat.leb_spec 2 l); auto.
    assert (Z : level (App g 0 (map (inst sigma) ps)) = 0).
    { simpl in *; unfold level_of in *; rewrite H in *; destruct (forallb (fun l => l =? 0)); lia. }
    apply level_of_zero in Z as [_ ->]; auto using in_map.
Qed.

Lemma term_level_zero t : (forall x, In x (vars t) -> good x) -> term_level t = 0 ->
  pattern R t = true /\ level (inst sigma t) = 0 /\ forall x, In x (vars t) -> level (sigma x) = 0.
Proof.
  induction t as [y|g us IH] using term_induction; simpl; intros G Z.
  - destruct (G y); auto. repeat split; [|intros ? [<-|[]]]; lia.
  - apply level_of_zero in Z as [D Z].
    pose proof (fun t J => IH t J (fun x X => G x (vars_in _ _ _ X J)) (Z t J)) as A.
    rewrite map_map, level_of_zero, D; simpl; rewrite forallb_forall. repeat split; try apply A.
    intros x (t & J & X)%in_flat_map; apply (A t); auto.
Qed.

Lemma term_level_above t : (forall x, In x (vars t) -> good x) ->
  level (inst sigma t) <= term_level t.
Proof.
  intro G; destruct t; [apply G; simpl; auto|]. apply level_of_mono; intro Z.
  apply (term_level_zero _ G Z).
Qed.

Lemma respects_usable t :
  respects R I i t = true -> (forall x, In x (vars t) -> good x) -> usable (inst sigma t).
Proof.
  induction t as [y|g us IH] using term_induction; simpl; intros P G; [apply G; auto|]. tests.
  constructor; auto. intros n ? (t & N & ->)%nth_mapped.
  pose proof (alli_nth _ _ _ _ _ H0 N); simpl in *; tests. apply nth_error_In in N.
  split; [|etransitivity; [apply term_level_above|]]; eauto using vars_in.
Qed.

Lemma left_good x : In x (bound rho 0) -> good x /\ stage rho x = 0.
Proof.
  left_side; intro X; split; [|apply (all_in _ _ _ H0) in X; tests; auto].
  apply in_flat_map in X as (p & J & X). destruct (In_nth_error _ _ J) as [n N].
  destruct (usable_argument _ _ _ _ _ _ _ redex_usable (map_nth_error _ _ _ N)).
  apply (binds_good p _ (all_in _ _ _ H J) (alli_nth _ _ _ _ _ H1 N)); auto.
Qed.

(** The first j conditions hold, and their reductions are paid for. *)
Inductive attained : nat -> nat -> Prop :=
| attained_none : attained 0 0
| attained_next j c a b d : attained j c -> nth_error (conditions rho) j = Some (a, b) ->
    pays (inst sigma a) d (inst sigma b) -> attained (S j) (c + d).

Lemma bound_good j c : attained j c -> forall x, In x (bound rho j) -> good x /\ stage rho x <= j.
Proof.
  induction 1 as [|j c a b d A IH N P]; intros x X; [apply left_good in X; intuition lia|].
  simpl in X; rewrite (condition_nth _ _ _ N) in X; apply in_app_or in X as [X%IH|X];
    [intuition lia|].
  the_condition N. split; [|apply (all_in _ _ _ H2) in X; tests; lia].
  apply (binds_good b (term_level a)); auto; [apply P|].
  etransitivity; [apply P|apply term_level_above]. intros; eapply IH, subset_in; eauto.
Qed.

Lemma condition_good j c a b : attained j c -> nth_error (conditions rho) j = Some (a, b) ->
  respects R I i a = true /\ forall x, In x (vars a) -> In x (bound rho j).
Proof. intros A N; the_condition N; eauto using subset_in. Qed.

Lemma condition_usable j c a b :
  attained j c -> nth_error (conditions rho) j = Some (a, b) -> usable (inst sigma a).
Proof.
  intros A N; destruct (condition_good _ _ _ _ A N). apply respects_usable; auto.
  intros; eapply bound_good; eauto.
Qed.

(** * Depth *)

Lemma depth_variable p x : In x (vars p) -> (depth (sigma x) <= depth (inst sigma p))%N.
Proof.
  induction p as [y|g ps IH] using term_induction; cbn [vars inst Interpretation.depth].
  - intros [->|[]]; lia.
  - intros (p & J & X)%in_flat_map. specialize (IH p J X).
    pose proof (deepest_in depth _ _ (in_map (inst sigma) _ _ J)); lia.
Qed.

Lemma depth_inst D t : (forall x, In x (vars t) -> depth (sigma x) <= D)%N ->
  (depth (inst sigma t) <= depth (label t) + D)%N.
Proof.
  unfold label; induction t as [y|g us IH] using term_induction;
    cbn [vars inst Interpretation.depth]; intro B; [apply B; simpl; auto|].
  rewrite <- !N.add_assoc; do 2 apply N.add_le_mono_l.
  apply deepest_le; intros ? (t & <- & J)%in_map_iff.
  pose proof (deepest_in depth _ _ (in_map (inst LVar) _ _ J)).
  specialize (IH t J (fun x X => B x (vars_in _ _ _ X J))); lia.
Qed.

Lemma bound_depth j c : attained j c -> c = 0 -> forall x, In x (bound rho j) ->
  (depth (sigma x) <= deepest (map depth ts) + nesting I rho j)%N.
Proof.
  induction 1 as [|j c a b d A IH N P]; simpl; intros Z x X.
  - apply in_flat_map in X as (p & J & X%depth_variable).
    pose proof (deepest_in depth _ _ (in_map (inst sigma) _ _ J)); lia.
  - rewrite (condition_nth _ _ _ N) in *; simpl in *. specialize (IH ltac:(lia)).
    apply in_app_or in X as [X%IH|X%depth_variable]; [lia|].
    destruct (condition_good _ _ _ _ A N) as [_ B].
    pose proof (depth_inst _ a (fun x X => IH x (B x X))). pose proof (pays_depth _ _ _ _ _ P). lia.
Qed.

(** * The constraints at the values of this attempt. After j conditions, unbounded sizes are
    [Ms j]. *)

Definition falling (Ms : nat -> nat) := forall j k, j <= k -> Ms k <= Ms j.

Section Point.
Variable Ms : nat -> nat.
Hypothesis Ms_falling : falling Ms.

Definition the_point : point :=
  fun n => match n with 0 => Ms | S x => val (Ms (stage rho x)) (sigma x) end.
Notation E := (at_point the_point).

Lemma variable_exact x k : good x ->
  eval E (variable_value I i x k) == Qn (val (Ms (stage rho x)) (sigma x) k).
Proof.
  intros [_ G]; unfold variable_value; destruct (_ && _) eqn:F; [|easy].
  tests; subst; rewrite val_free; auto; [easy|lia].
Qed.

Lemma unbounded_top g j k : meant E (unbounded R g j) k == top R g (Ms j) k.
Proof. unfold meant, unbounded, top; destruct defined; easy. Qed.

Lemma pattern_exact M j p : pattern R p = true ->
  (forall x, In x (vars p) -> good x /\ (Ms (stage rho x) = M \/ level (sigma x) = 0)) ->
  forall k, eval E (worth j p k) == Qn (val M (inst sigma p) k).
Proof.
  induction p as [y|g ps IH] using term_induction; cbn [pattern vars inst Interpretation.worth];
    intros P G k.
  - destruct (G y) as [? [<-|?]]; simpl; auto; rewrite variable_exact by auto; [easy|].
    rewrite !val_level_zero; easy.
  - tests. rewrite val_constructor, eval_apply by auto.
    unfold inputs; rewrite map_map; apply frame_ext.
    + intros; rewrite unbounded_top; unfold top; rewrite H; easy.
    + intros; apply IH; eauto using all_in, vars_in.
Qed.

Lemma constructor_exact M j t k : (forall x, In x (vars t) -> good x) -> term_level t = 0 ->
  eval E (worth j t k) == Qn (val M (inst sigma t) k).
Proof. intros G (? & _ & ?)%term_level_zero; auto. apply pattern_exact; auto. Qed.

Lemma worth_above j t : respects R I i t = true ->
  (forall x, In x (vars t) -> good x /\ stage rho x <= j) ->
  forall k, (Qn (val (Ms j) (inst sigma t) k) <= eval E (worth j t k))%Q.
Proof.
  induction t as [y|g us IH] using term_induction; cbn [respects vars inst Interpretation.worth];
    intros P G k.
  - destruct (G y) as [Y ?]; simpl; auto. rewrite variable_exact, <- Qn_le by auto.
    apply val_mono; auto; apply Y.
  - tests. eapply Qle_trans; [apply val_below; auto|]. rewrite eval_apply.
    eapply monotone_rises; [apply (component_rises R I)|apply (inputs_nonneg R I)|].
    unfold inputs; rewrite map_map; apply frame_under; auto.
    + intros; rewrite unbounded_top; apply Qle_refl.
    + intros n t m N. pose proof (alli_nth _ _ _ _ _ H0 N); simpl in H1; tests.
      apply nth_error_In in N. split; [apply IH; eauto using vars_in|].
      intros Z%inactive; unfold meant; rewrite constructor_exact; [apply Qle_refl| |lia].
      intros; eapply G, vars_in; eauto.
Qed.

Notation F := (inputs R I (Ms 0) f ts).

Lemma left_exact p k : pattern R p = true -> incl (vars p) (bound rho 0) ->
  eval E (worth 0 p k) == Qn (val (Ms 0) (inst sigma p) k).
Proof. intros P B; apply pattern_exact; auto. intros x [? ->]%B%left_good; auto. Qed.

Lemma on_left_exact e : eval E (on_left R I i rho e) == eval F e.
Proof.
  left_side; unfold on_left, inputs; rewrite eval_apply, map_map; apply frame_ext;
    [apply unbounded_top|].
  intros; apply left_exact; [eauto using all_in|]. intros x X; eapply vars_in; eauto.
Qed.

(** ** Budgets and advances *)

Lemma rule_at_i : rule_at R i = rho.
Proof. apply nth_error_nth, is_rule. Qed.

Lemma subterm_fetch path : forall p q, pattern R p = true -> subterm path p = Some q ->
  fetch R path (inst sigma p) = Some (inst sigma q) /\ pattern R q = true /\ incl (vars q) (vars p).
Proof.
  induction path as [|n path IH]; simpl; intros p q P S; [injection S as <-; auto using incl_refl|].
  destruct p as [|g ps]; simpl in *; try easy. tests; rewrite H, nth_error_map.
  destruct (nth_error ps n) eqn:N; try easy. apply nth_error_In in N.
  apply IH in S as (? & ? & ?); eauto using all_in. repeat split; auto.
  intros x X; eauto using vars_in.
Qed.

Lemma subterm_fetch_at p q : subterm_at p (args rho) = Some q ->
  fetch_at R p ts = Some (inst sigma q) /\ pattern R q = true /\ incl (vars q) (bound rho 0).
Proof.
  left_side; unfold subterm_at, fetch_at; simpl; rewrite nth_error_map.
  destruct (nth_error (args rho)) eqn:N; try easy. apply nth_error_In in N.
  intros (? & ? & ?)%subterm_fetch; eauto using all_in.
  repeat split; auto. intros x X; eauto using vars_in.
Qed.

Lemma promised_lent a : In a (advances (of f)) ->
  (lent R I a ts <= eval E (promised R I i rho a))%Q /\
  (borrower a = i -> eval E (promised R I i rho a) <= lent R I a ts)%Q.
Proof.
  intro A; destruct rule_passes as (_ & C & _). pose proof (lent_nonneg R I _ _ ts A) as P.
  pose proof (all_in _ _ _ C A) as S; unfold check_advance, promised in *. destruct apart eqn:X.
  - split; auto. apply (clash_insts _ sigma) in X. unfold lent, counts.
    destruct all2 eqn:Y; [|easy]. apply (covers_no_clashes R) in Y; congruence.
  - rewrite orb_false_l in S; tests. rewrite forallb_forall in H. rewrite eval_apply.
    unfold lent; destruct counts eqn:Y.
    + unfold counts in Y; tests. erewrite frame_ext; [split; intros; apply Qle_refl|easy|].
      intros p k J. specialize (H p J). apply (all_in _ _ _ H2) in J.
      cbv beta; unfold settled, pledge in *.
      destruct subterm_at eqn:S; try easy. apply subterm_fetch_at in S as (S & ? & ?).
      rewrite S in *; tests. unfold meant; rewrite left_exact, val_level_zero; easy.
    + split.
      * apply (advance_passes R I _ _ A); red; apply frame_all; try easy.
        intros p k _; destruct subterm_at eqn:S; [|easy].
        apply subterm_fetch_at in S as (_ & ? & ?).
        unfold meant; rewrite left_exact; auto using Qn_nonneg.
      * intros B; exfalso. unfold counts in Y; rewrite B, rule_at_i, covers_insts, andb_true_l in Y.
        apply not_true_iff_false in Y; apply Y, forallb_forall; intros p J%H.
        destruct subterm_at eqn:S; try easy. apply subterm_fetch_at in S as (S & _ & V).
        rewrite B, Nat.eqb_refl in J; simpl in J; tests. unfold settled; rewrite S.
        apply Nat.eqb_eq, term_level_zero; auto. intros; apply left_good; auto.
Qed.

Lemma promised_nonneg a : In a (advances (of f)) -> (0 <= eval E (promised R I i rho a))%Q.
Proof. intro A; eapply Qle_trans; [eapply lent_nonneg|apply promised_lent]; eauto. Qed.

Lemma owed_at_most : (owed R I f L ts <= eval E (others R I i rho) + eval E (mine R I i rho))%Q.
Proof.
  unfold others, mine; rewrite !eval_total, <- sum_add; apply sum_le; intros a A.
  destruct (promised_lent a A); pose proof (promised_nonneg a A).
  destruct has, (_ =? _); cbn [eval]; lra.
Qed.

Lemma holder_live holders : has L i = false -> mem i holders = true -> live R L ts holders = true.
Proof.
  intros not_tried H%mem_spec; apply existsb_exists; exists i.
  rewrite not_tried, rule_at_i, covers_no_clashes; auto using covers_insts.
Qed.

(** Even if all other rules have failed, this much is there. *)
Lemma available : has L i = false ->
  (eval E (held R I i rho) + eval E (on_left R I i rho (own I f)) - eval E (others R I i rho)
   <= exact R I f L ts F 0)%Q.
Proof.
  intro not_tried; rewrite on_left_exact; unfold exact.
  assert (eval E (held R I i rho) <= remaining R I f L ts F)%Q.
  { unfold held; rewrite eval_total; apply sum_le; intros b B%(budget_nonneg R I (Ms 0) _ ts).
    destruct mem eqn:X; [rewrite holder_live, on_left_exact by auto|destruct live; cbn [eval]]; lra.
    }
  enough (owed R I f L ts <= eval E (others R I i rho))%Q by lra.
  unfold others; rewrite eval_total; apply sum_le; intros a A.
  destruct (promised_lent a A); pose proof (promised_nonneg a A).
  destruct (Nat.eqb_spec (borrower a) i) as [->|];
    [rewrite not_tried; easy|destruct (has L (borrower a)); lra].
Qed.

(** When the rule leaves the label, the term loses the rule's budgets and advance. *)
Lemma released : has L i = false -> check_sharing R I i rho = true ->
  (eval E (early R I i rho) + exact R I f (add L i) ts F 0 <= exact R I f L ts F 0)%Q.
Proof.
  intros not_tried S; unfold exact, early; cbn [eval].
  assert (eval E (held R I i rho) + remaining R I f (add L i) ts F <= remaining R I f L ts F)%Q.
  { unfold held, remaining; rewrite eval_total, <- sum_add; apply sum_le; intros b B.
    pose proof (budget_nonneg R I (Ms 0) _ ts _ B). apply (all_in _ _ _ S) in B.
    destruct (live R (add L i)) eqn:X.
    - rewrite (live_drop _ _ _ _ _ X). destruct mem; [exfalso|cbn [eval]; lra].
      apply existsb_exists in X as (j & J & X); tests. apply (all_in _ _ _ B) in J.
      rewrite has_add, Nat.eqb_sym in H0. destruct (j =? i); [easy|].
      apply (clash_insts _ sigma) in J; congruence.
    - destruct mem eqn:Y; [rewrite holder_live, on_left_exact by auto|destruct (live R L);
        cbn [eval]]; lra. }
  enough (eval E (mine R I i rho) + owed R I f L ts <= owed R I f (add L i) ts)%Q by lra.
  unfold mine, owed; rewrite eval_total, <- sum_add; apply sum_le; intros a A.
  destruct (promised_lent a A) as [_ P]. rewrite has_add, (Nat.eqb_sym i).
  destruct (Nat.eqb_spec (borrower a) i) as [B|]; cbn [orb eval]; [|lra].
  specialize (P B); rewrite B, not_tried; lra.
Qed.

(** ** Helpers *)

Definition helper_inputs (running : symbolic) : env :=
  fun n k => eval E (match n with 0 => running | S x => variable_value I i x end k).

Lemma eval_helper r e :
  eval E (subst (fun n => match n with 0 => r | S x => variable_value I i x end) e)
  = eval (helper_inputs r) e.
Proof. apply eval_subst. Qed.

Lemma helper_inputs_nonneg r : (forall k, 0 <= eval E (r k))%Q -> nonneg (helper_inputs r).
Proof.
  intros H [|x] k; [apply H|]. unfold helper_inputs, variable_value.
  destruct (_ && _); [easy|apply Qn_nonneg].
Qed.

Lemma helper_rises j c k : nth_error (conditions rho) j = Some c ->
  monotone (fun n => n =? 0) true (helper_surplus I i j k) = true.
Proof.
  intro N; the_condition N. unfold helper_surplus.
  destruct (nth_in_or_default k (nth j (helpers (account_of I i)) []) (K 0)) as [| ->];
    eauto using all_in.
Qed.

Lemma running_above j c a b k : attained j c -> nth_error (conditions rho) j = Some (a, b) ->
  (Qn (val (Ms j) (inst sigma a) k) <= eval E (worth j a k))%Q.
Proof.
  intros A N; destruct (condition_good _ _ _ _ A N). apply worth_above; eauto using bound_good.
Qed.

Lemma aside_above j c a b : attained j c -> nth_error (conditions rho) j = Some (a, b) ->
  (Qn (val (Ms j) (inst sigma a) 0) <= eval E (aside R I i rho j 0))%Q.
Proof.
  intros A N; unfold aside, helper; rewrite (condition_nth _ _ _ N); cbn [eval fst Nat.eqb].
  rewrite eval_helper. pose proof (running_above _ _ _ _ 0 A N).
  enough (0 <= eval (helper_inputs (worth j a)) (helper_surplus I i j 0))%Q by lra.
  eapply monotone_nonneg, helper_rises, N. apply helper_inputs_nonneg; intro.
  eapply Qle_trans; [apply Qn_nonneg|eapply running_above; eauto].
Qed.

Definition accounted j c :=
  (forall d, In d (facts R I i rho j) -> 0 <= eval E d)%Q /\
  forall k, (Qn (if k =? 0 then c else 0) <= eval E (spent R I i rho j k))%Q.

Lemma accounted_next j c a b d :
  attained j c -> nth_error (conditions rho) j = Some (a, b) ->
    pays (inst sigma a) d (inst sigma b) ->
  above d (val (Ms j) (inst sigma a)) (val (Ms (S j)) (inst sigma b)) ->
  accounted j c -> accounted (S j) (c + d).
Proof.
  intros A N P [Cost%Qn_le Size] [Facts Spent]. rewrite Qn_add in Cost.
  pose proof (fun k => running_above _ _ _ _ k A N) as Wa.
  assert (Wb : forall k, eval E (worth (S j) b k) == Qn (val (Ms (S j)) (inst sigma b) k)).
  { the_condition N. apply pattern_exact; auto. intros x X; split.
    - apply (bound_good _ _ (attained_next _ _ _ _ _ A N P)); simpl.
      rewrite (condition_nth _ _ _ N); auto using in_or_app.
    - apply (all_in _ _ _ H2) in X; tests; auto. }
  assert (W : forall k, (eval E (worth (S j) b k) <= eval E (worth j a k))%Q).
  { intro k; rewrite Wb; eapply Qle_trans; [apply -> Qn_le; apply Size|auto]. }
  split; cbn [facts spent]; unfold aside, back; rewrite (condition_nth _ _ _ N); cbn [fst snd].
  - intros e [J|(k & _ & [<-|J])%in_flat_map]%in_app_or; auto; [specialize (W k); cbn [eval]; lra|].
    destruct (Nat.eqb_spec (term_level a) 0) as [Z|]; [destruct J as [<-|[]]|easy].
    assert (G : forall x, In x (vars a) -> good x).
    { intros; eapply bound_good, condition_good; eauto. }
    destruct (pays_level_zero R I _ _ _ P) as [Same _]; [apply term_level_zero; auto|].
    cbn [eval]; rewrite Wb, Same, (constructor_exact (Ms (S j))) by auto; lra.
  - intro k; specialize (Spent k). unfold helper; cbn [eval]; rewrite !eval_helper.
    assert (eval (helper_inputs (worth (S j) b)) (helper_surplus I i j k)
            <= eval (helper_inputs (worth j a)) (helper_surplus I i j k))%Q.
    { eapply monotone_rises; [eapply helper_rises, N| |].
      - apply helper_inputs_nonneg; intro; rewrite Wb; apply Qn_nonneg.
      - intros [|x] n; split; try apply W; try easy; intros; apply Qle_refl. }
    specialize (Wa 0); specialize (Wb 0). destruct (k =? 0); rewrite ?Qn_add; cbn [eval]; lra.
Qed.

(** The cost is not negative, whichever rules have failed. *)
Lemma reserve_nonneg : holds [] (reserve R I i rho) = true ->
  (owed R I f L ts <= eval F (own I f))%Q.
Proof.
  intros H%holds_sound. specialize (H the_point ltac:(easy)). unfold reserve in H; cbn [eval] in H.
  rewrite on_left_exact in H. pose proof owed_at_most; lra.
Qed.
End Point.

Lemma attained_accounted j c : attained j c -> forall Ns, falling Ns ->
  exists Ms, falling Ms /\ (forall k, j <= k -> Ms k = Ns k) /\ accounted Ms j c.
Proof.
  induction 1 as [|j c a b d A IH N P]; intros Ns F.
  - exists Ns; repeat split; try easy. intros []; easy.
  - destruct (pays_value _ _ _ _ _ P (Ns (S j))) as (M & B & V).
    destruct (IH (fun k => if k <=? j then M else Ns k)) as (Ms & ? & X & ?).
    { intros m n ?; destruct (Nat.leb_spec m j), (Nat.leb_spec n j); auto; try lia.
      specialize (F (S j) n); lia. }
    assert (Y : forall k, S j <= k -> Ms k = Ns k).
    { intros; rewrite X by lia; destruct (Nat.leb_spec k j); lia. }
    exists Ms; do 2 (split; auto). eapply accounted_next; eauto. rewrite X, Nat.leb_refl, Y; auto.
Qed.

Lemma accounted_from j c M : attained j c ->
  exists Ms, falling Ms /\ Ms j = M /\ M <= Ms 0 /\ accounted Ms j c.
Proof.
  intro A; destruct (attained_accounted _ _ A (fun _ => M)) as (Ms & F & X & ?); [now red|].
  exists Ms; do 3 (split; auto). rewrite <- (X j); auto with arith.
Qed.

(** * The three ends of an attempt *)

Hypothesis not_tried : has L i = false.

Theorem pays_success c :
  attained (length (conditions rho)) c -> pays redex (1 + c) (inst sigma (rhs rho)).
Proof.
  intro A; destruct rule_passes as (_ & _ & _ & C); unfold check_step in C; tests.
  assert (G : forall x, In x (vars (rhs rho)) -> good x /\ stage rho x <= length (conditions rho))
    by eauto using bound_good, subset_in.
  split; [apply respects_usable; auto; apply G| |apply call_extends, f_defined|easy|].
  { etransitivity; [apply term_level_above, G|].
    simpl; unfold level_of in *; rewrite f_defined in *; auto. }
  intro M; destruct (accounted_from _ _ M A) as (Ms & F & X & ? & Facts & Spent).
  destruct (val_bounded R I M (inst sigma (rhs rho))) as [B Bound].
  exists (Ms 0 + B); split; [lia|].
  pose proof (worth_above Ms F _ _ H G) as W; rewrite X in W.
  pose proof (val_mono R I (Ms 0) (Ms 0 + B) redex ltac:(lia) redex_usable) as Mono.
  assert (Cost : 1 + c + val M (inst sigma (rhs rho)) 0 <= val (Ms 0 + B) redex 0).
  { rewrite <- Mono, val_App; apply round_above; rewrite !Qn_add.
    apply holds_sound in H1; specialize (H1 _ Facts); unfold late in H1; cbn [eval] in H1.
    pose proof (available Ms F not_tried).
    specialize (W 0); specialize (Spent 0); cbn [Nat.eqb] in Spent.
    change (Qn 1) with 1%Q; lra. }
  split; auto. intros [|k]; [lia|]. destruct (nth k (sizes (of f)) None) as [e|] eqn:Z.
  - rewrite <- Mono, val_App; apply round_above; unfold exact, size_of; rewrite Z.
    assert (N : nth_error (sizes (of f)) k = Some (Some e)).
    { rewrite <- nth_default_eq in Z; unfold nth_default in Z; destruct (nth_error (sizes _));
        congruence. }
    apply (alli_nth _ _ _ _ _ H0), holds_sound in N; specialize (N _ Facts);
      cbn [eval Nat.add] in N.
    rewrite on_left_exact in N by auto. specialize (W (S k)); specialize (Spent (S k)).
    change (Qn (if S k =? 0 then c else 0)) with 0%Q in Spent; lra.
  - rewrite val_App; unfold exact, size_of; rewrite Z; simpl; unfold top; rewrite f_defined,
      round_Qn.
    specialize (Bound (S k)); lia.
Qed.

(** What the first j conditions and the running one have cost has been set aside. *)
Lemma set_aside j c a b d u M :
  attained j c -> nth_error (conditions rho) j = Some (a, b) -> pays (inst sigma a) d u ->
  exists Ms, falling Ms /\ M <= Ms 0 /\
    (forall e, holds (facts R I i rho j) e = true -> 0 <= eval (at_point (the_point Ms)) e)%Q /\
    (Qn (c + d) <= eval (at_point (the_point Ms))
      (Add (spent R I i rho j 0) (aside R I i rho j 0)))%Q.
Proof.
  intros A N P; destruct (pays_value _ _ _ _ _ P M) as (M' & ? & Cost & _).
  destruct (accounted_from _ _ M' A) as (Ms & F & <- & ? & Facts & Spent).
  exists Ms; repeat split; auto; [lia|intros e V%holds_sound; auto|]. cbn [eval].
  pose proof (aside_above Ms F _ _ _ _ A N). specialize (Spent 0); cbn [Nat.eqb] in Spent.
  assert (Qn d <= Qn (val (Ms j) (inst sigma a) 0))%Q by (apply -> Qn_le; lia). rewrite Qn_add; lra.
Qed.

Theorem pays_failure j c a b d u :
  (forall M, 0 <= exact R I f (add L i) ts (inputs R I M f ts) 0)%Q ->
  attained j c -> nth_error (conditions rho) j = Some (a, b) -> is_variable b = false ->
  pays (inst sigma a) d u -> pays redex (c + d) (App f (add L i) ts).
Proof.
  intros Z A N B P. destruct (pays_drop R I _ _ i _ redex_usable f_defined) as [U ? ? ? _].
  split; auto. intro M; destruct (set_aside _ _ _ _ _ _ M A N P) as (Ms & F & Above & X & Y).
  exists (Ms 0); split; auto. pose proof (val_mono R I _ _ _ Above U) as Mono.
  assert (Cost : c + d + val M (App f (add L i) ts) 0 <= val (Ms 0) redex 0).
  { eapply Nat.le_trans; [apply Nat.add_le_mono_l, Mono|]. rewrite !val_App; apply round_step; auto.
    the_condition N. rewrite B in H0; destruct can_fail; [tests|easy].
    pose proof (released Ms F not_tried H0).
    repeat match goal with H : holds _ _ = true |- _ => apply X in H end. cbn [eval] in *; lra. }
  split; auto. intros [|k]; [lia|apply (Mono (S k))].
Qed.

(** Whatever t goes on to spend, s could have spent, and one more unless t is less deep. *)
Definition sinks s t := usable t /\ exists p, (p = 0 -> (depth t < depth s)%N) /\
  forall d u, pays t d u -> exists v, pays s (p + d) v.

Theorem sinks_condition j c a b :
  attained j c -> nth_error (conditions rho) j = Some (a, b) -> sinks redex (inst sigma a).
Proof.
  intros A N; split; [eapply condition_usable; eauto|].
  exists (c + if can_fail rho j then fee I rho j else 1); split.
  - unfold fee; destruct can_fail; [|lia].
    destruct (N.leb_spec (nesting I rho (S j)) (weight (of f))) as [W|]; [|lia].
    intro Z. simpl in W; rewrite (condition_nth _ _ _ N) in W; simpl in W.
    destruct (condition_good _ _ _ _ A N) as [_ B].
    pose proof (depth_inst _ a (fun x X => bound_depth _ _ A ltac:(lia) x (B x X))).
    cbn [Interpretation.depth]; lia.
  - intros d u P; exists (LVar 0).
    split; [constructor|simpl; lia|apply call_extends, f_defined|intros; apply N.le_0_l|].
    intro M; destruct (set_aside _ _ _ _ _ _ M A N P) as (Ms & F & Above & X & Y).
    exists (Ms 0); split; auto. split; [|intros; apply Nat.le_0_l].
    rewrite Nat.add_0_r, val_App; apply round_above. pose proof (available Ms F not_tried).
    rewrite !Qn_add in *. the_condition N.
    destruct can_fail; tests; repeat match goal with H : holds _ _ = true |- _ => apply X in H end;
      unfold early, reserve, late in *; cbn [eval] in *; change (Qn 1) with 1%Q; lra.
Qed.

End Attempts.
