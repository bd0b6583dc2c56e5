(** The cost that an interpretation gives a term bounds its derivation height. *)

From Prover Require Export Attempts.
Open Scope nat_scope.

(** The rules left in the labels. A step of cost 0 takes one away. *)
Fixpoint labels n t := match t with
  | LVar _ => 0
  | App _ L ts => length (filter (fun i => negb (has L i)) (seq 0 n)) + list_sum (map (labels n) ts)
  end.

Lemma label_shrinks L i l :
  length (filter (fun j => negb (has (add L i) j)) l) + (if mem i l && negb (has L i) then 1 else 0)
  <= length (filter (fun j => negb (has L j)) l).
Proof.
  induction l as [|j l IH]; simpl; auto. rewrite has_add.
  destruct (Nat.eqb_spec i j) as [<-|]; [|destruct (has L j)]; destruct (has L i), (mem i l);
    simpl in *; lia.
Qed.

Lemma free_step R s c t : step R s c t -> c = 0 -> labels (length R) t < labels (length R) s.
Proof.
  assert (A : forall f L ts i rho, untried R f L i rho ->
              labels (length R) (App f (add L i) ts) < labels (length R) (App f L ts)).
  { intros f L ts i rho (N & _ & H). pose proof (label_shrinks L i (seq 0 (length R))) as S.
    rewrite H, (proj2 (mem_spec _ _)) in S; simpl in *; [lia|].
    apply in_seq; split; [lia|apply nth_error_Some; congruence]. }
  induction 1; intro; eauto; try easy. simpl; rewrite !map_app, !list_sum_app; simpl; lia.
Qed.

Lemma never_variable R u b : (forall tau, ~ may_become R u (inst tau b)) -> is_variable b = false.
Proof. destruct b; auto. intro H; destruct (H (fun _ => u)); apply may_become_refl. Qed.

Section Soundness.
Variables (R : list rule) (I : interpretation).
Context {checked : symbols_pass R I} {rules_too : rules_pass R I}.

Notation val := (val R I).
Notation level := (level R I).
Notation usable := (usable R I).
Notation pays := (pays R I).
Notation sinks := (sinks R I).

Lemma cost_nonneg M f L ts : usable (App f L ts) -> (0 <= exact R I f L ts (inputs R I M f ts) 0)%Q.
Proof.
  intro U; unfold exact.
  assert (0 <= remaining R I f L ts (inputs R I M f ts))%Q.
  { apply sum_nonneg; intros; destruct live; [apply (budget_nonneg R I); auto|easy]. }
  enough (owed R I f L ts <= eval (inputs R I M f ts) (own I f))%Q by lra.
  destruct (existsb (fun a => counts R I a ts) (advances (of I f))) eqn:X.
  - apply existsb_exists in X as (a & A & X).
    destruct (advance_passes R I _ _ A) as (_ & rho & N & <-).
    pose proof (alli_nth _ _ _ _ _ rules_checked N) as C; unfold check_rule in C.
    inversion U as [|? ? ? Covered]; subst; rewrite Covered in C. unfold counts in X; tests.
    match goal with H : forallb (check_advance _ _ _ _) _ = true |- _ =>
      apply (all_in _ _ _ H) in A end.
    unfold check_advance, apart, rule_at in *; rewrite (nth_error_nth _ _ _ N) in *.
    rewrite covers_no_clashes, Nat.eqb_refl, orb_false_l in A by apply covers_insts; tests.
    destruct (linear_matches (args rho) ts) as [sigma ->]; auto.
    apply (reserve_nonneg R I _ _ _ _ N U (fun _ => M)); auto; now red.
  - apply Qle_trans with 0%Q;
      [|eapply monotone_nonneg; [apply (inputs_nonneg R I)|apply (own_rises R I)]].
    rewrite <- (sum_zero (advances (of I f))); apply sum_le; intros a A; unfold lent.
    destruct (counts R I a ts) eqn:Y; [|destruct has; easy].
    rewrite (proj2 (existsb_exists _ _)) in X; eauto; easy.
Qed.

Theorem pays_failed i rho L sigma j c a b d u :
  nth_error R i = Some rho -> usable (App (root rho) L (map (inst sigma) (args rho))) ->
  has L i = false -> attained R I rho sigma j c -> nth_error (conditions rho) j = Some (a, b) ->
  is_variable b = false -> pays (inst sigma a) d u ->
  pays (App (root rho) L (map (inst sigma) (args rho))) (c + d)
       (App (root rho) (add L i) (map (inst sigma) (args rho))).
Proof. intros; eapply (pays_failure R I); eauto using cost_nonneg, usable_relabel. Qed.

(** * A step in an argument *)

Section Inside.
Variables (f : nat) (L : N) (left right : list lterm) (s t : lterm) (c : nat).
Notation old := (left ++ s :: right).
Notation new := (left ++ t :: right).
Hypothesis U : usable (App f L old).
Hypothesis P : pays s c t.

Lemma fetch_kept p u : fetch_at R p old = Some u -> level u = 0 -> fetch_at R p new = Some u.
Proof.
  unfold fetch_at; destruct (nth_replaced left s t right (fst p)) as [(_ & -> & ->)|[_ ->]]; auto.
  apply P.
Qed.

Lemma covers_kept ps :
  forallb (pattern R) ps = true -> all2 covers ps old = true -> all2 covers ps new = true.
Proof. intro; apply all2_replace; intros; apply P; eauto using all_in. Qed.

Lemma clash_kept ps : any2 (clash R) ps old = true -> any2 (clash R) ps new = true.
Proof. apply any2_replace, P. Qed.

Lemma owed_kept : (owed R I f L old <= owed R I f L new)%Q.
Proof.
  apply sum_le; intros a A; destruct has; [|easy].
  unfold lent at 1; destruct counts eqn:X; [|eapply (lent_nonneg R I); eauto].
  destruct (advance_passes R I _ _ A) as (_ & rho & N & F).
  pose proof (alli_nth _ _ _ _ _ rules_checked N) as C; unfold check_rule, check_left in C.
  inversion U as [|? ? ? Covered]; rewrite F, Covered in C. unfold lent, counts, rule_at in *.
  rewrite (nth_error_nth _ _ _ N) in *. apply andb_prop in X as [? X]; tests.
  assert (Kept : forall p, In p (places a) ->
                 settled R I new p = true /\ pledge R I new p = pledge R I old p).
  { intros p J%(all_in _ _ _ X); unfold settled, pledge in *.
    destruct (fetch_at R p old) eqn:Y; try easy. rewrite (fetch_kept _ _ Y); auto. tests; auto. }
  rewrite covers_kept, (proj2 (forallb_forall _ _)) by (auto; apply Kept).
  rewrite (map_ext_in (pledge R I new) (pledge R I old)) by apply Kept. apply Qle_refl.
Qed.

Lemma usable_inside : usable (App f L new).
Proof.
  inversion U as [|? ? ? ? A]; constructor; auto. intros i u.
  destruct (nth_replaced left s t right i) as [(_ & ?%A & ->)|[_ <-]]; auto.
  intros [= <-]; destruct P; split; auto; lia.
Qed.

Lemma value_inside M M' : level s <> 0 -> M <= M' -> above c (val M' s) (val M t) ->
  above c (val M' (App f L old)) (val M (App f L new)).
Proof.
  intros Z ? [Cost Size]. set (E := inputs R I M f new); set (F := inputs R I M' f old).
  destruct (usable_argument _ _ _ _ _ _ _ U (nth_middle_error _ _ _)) as [_ Active].
  assert (Under : under (active I f) E F).
  { intros [|i] k; cbn [E F inputs frame]; [split; [apply top_mono; auto|easy]|].
    rewrite !nth_map_error.
    destruct (nth_replaced left s t right i) as [(-> & -> & ->)|[_ <-]].
    - split; [apply -> Qn_le; auto|intros ?%inactive; lia].
    - destruct nth_error eqn:N; [|easy]. destruct (usable_argument _ _ _ _ _ _ _ U N).
      unfold rational; rewrite <- !Qn_le. split; [apply (val_mono R I); auto|].
      intros ?%inactive; rewrite !(val_level_zero R I); lia. }
  pose proof (inputs_nonneg R I M f new : nonneg E) as N.
  assert (Own : (Qn c + eval E (own I f) <= eval F (own I f))%Q).
  { pose proof (own_rises R I f) as [_ S]%andb_prop. pose proof (monotone_rises _ _ _ _ S N Under).
    enough (Qn c + eval E (passing I f) <= eval F (passing I f))%Q by (unfold own; cbn [eval]; lra).
    unfold passing; rewrite !eval_total; apply sum_strict with (a := length left).
    - intros i _; destruct active; [apply Under|easy].
    - apply in_seq; split; [lia|]. apply Nat.nle_gt; intro. unfold allowed in Active.
      rewrite nth_overflow in Active; lia.
    - destruct active eqn:A; [|apply inactive in A; lia]. cbn [eval E F inputs frame].
      rewrite !nth_map_error, !nth_middle_error. unfold rational; rewrite <- Qn_add, <- Qn_le; auto.
      }
  assert (Total : c + val M (App f L new) 0 <= val M' (App f L old) 0).
  { rewrite !val_App; apply round_step; [apply cost_nonneg, usable_inside|]. fold E F; unfold exact.
    pose proof owed_kept. enough (remaining R I f L new E <= remaining R I f L old F)%Q by lra.
    apply Qle_trans with (remaining R I f L old E).
    - apply (remaining_le R I). intros holders (i & ? & X)%existsb_exists; apply existsb_exists;
        exists i.
      destruct (any2 (clash R) (args (rule_at R i)) old) eqn:Y; [rewrite (clash_kept _ Y) in X|];
        tests; try easy.
      destruct has; auto.
    - apply sum_le; intros; destruct live; [|easy]. eapply monotone_rises; eauto.
      apply (budget_rises R I); auto. }
  split; auto. intros [|k]; [lia|]. rewrite !val_App; apply round_mono.
  apply (exact_rises R I f L old E F (S k)); auto.
Qed.

Theorem pays_inside : pays (App f L old) c (App f L new).
Proof.
  destruct (Nat.eq_dec (level s) 0) as [Z|Z].
  { destruct (pays_level_zero R I _ _ _ P Z) as [-> ->]; apply pays_refl, U. }
  split; [apply usable_inside| |repeat split| |].
  - apply level_of_mono; intros [_ A]%level_of_zero. destruct Z; apply A, in_elt.
  - intros [|g ps]; simpl; auto. destruct (defined R f), (g =? f); simpl; auto using clash_kept.
  - intros [|g ps]; simpl; auto. destruct (_ && (L =? 0)%N); auto.
    intros; tests; apply covers_kept; auto.
  - intros [|i path] u; [intros [= <-] [_ A]%level_of_zero; destruct Z; apply A, in_elt|].
    simpl; destruct defined; auto. apply (fetch_kept (i, path)).
  - intros D%(pays_depth _ _ _ _ _ P); cbn [depth]; apply N.add_le_mono_l.
    clear - D; induction left; simpl; lia.
  - intro M; destruct (pays_value _ _ _ _ _ P M) as (M' & ? & ?); eauto using value_inside.
Qed.
End Inside.

Lemma sinks_inside f L left s right t :
  usable (App f L (left ++ s :: right)) -> sinks s t -> sinks (App f L (left ++ s :: right)) t.
Proof.
  intros U (? & p & D & S); split; auto. exists p; split.
  - intros ?%D; cbn [depth]. pose proof (deepest_in (depth I) _ _ (in_elt s left right)); lia.
  - intros d u [v ?]%S; eauto using pays_inside.
Qed.

(** * From paying to heights

    The interpreted system R may stand for another one, R0, as it does after narrowing. *)

Section Simulation.
Variables (R0 : list rule) (stands : lterm -> lterm -> Prop).
Hypothesis on_steps : forall s c t, step R0 s c t ->
  forall s', stands s s' -> usable s' -> exists t', stands t t' /\ pays s' c t'.
Hypothesis on_descents : forall s t, descends R0 s t ->
  forall s', stands s s' -> usable s' -> exists t', stands t t' /\ sinks s' t'.

Lemma on_reductions s c t : steps R0 s c t ->
  forall s', stands s s' -> usable s' -> exists t', pays s' c t'.
Proof.
  induction 1 as [|s c t d u S _ IH]; intros s' ? ?; [eauto using pays_refl|].
  destruct (on_steps _ _ _ S s') as (t' & ? & P); auto.
  destruct (IH t'); eauto using pays_trans, pays_usable.
Qed.

(** Each move lowers, in this order, what can still be paid, the depth, or the labels. *)
Lemma no_endless_descent n : forall s s', stands s s' -> usable s' ->
  (forall c t, pays s' c t -> c < n) -> ~ diverges R0 s.
Proof.
  induction n as [|n IHn]; intros s s' St U B; [specialize (B _ _ (pays_refl _ _ _ U)); lia|].
  remember (S (N.to_nat (depth I s'))) as d eqn:D.
  assert (Depth : N.to_nat (depth I s') < d) by lia; clear D. revert s s' St U B Depth.
  induction d as [|d IHd]; [lia|].
  induction s as [s IHs] using (induction_ltof1 _ (labels (length R0))).
  intros s' St U B Depth (P & Ps & Closed). destruct (Closed _ Ps) as (t & Move & Pt).
  assert (Div : diverges R0 t) by (exists P; auto). revert Div. destruct Move as [[c S]|S].
  - destruct (on_steps _ _ _ S _ St U) as (t' & ? & Pay). pose proof (pays_usable _ _ _ _ _ Pay).
    assert (B' : forall e u, pays t' e u -> c + e < Datatypes.S n) by eauto using pays_trans.
    destruct c; [apply (IHs t (free_step _ _ _ _ S eq_refl) t')|apply (IHn t t')]; auto.
    + pose proof (pays_depth _ _ _ _ _ Pay); lia.
    + intros e u ?%B'; lia.
  - destruct (on_descents _ _ S _ St U) as (t' & ? & ? & p & D & Pay).
    destruct p; [apply (IHd t t')|apply (IHn t t')]; auto; try lia; intros e u [v ?%B]%Pay; lia.
Qed.

Theorem height_by_simulation s s' B : stands s s' -> usable s' ->
  (forall M, Qn (val M s' 0) <= B)%Q -> dh_at_most R0 s B.
Proof.
  intros St U V. assert (A : forall c t, pays s' c t -> (Qn c <= B)%Q).
  { intros c t P; destruct (pays_value _ _ _ _ _ P 0) as (M & _ & ? & _).
    eapply Qle_trans, (V M). apply -> Qn_le; lia. }
  split.
  - apply (no_endless_descent (S (round B)) s s'); auto. intros c t ?%A%round_above; lia.
  - intros c t S; destruct (on_reductions _ _ _ S s'); eauto.
Qed.
End Simulation.

(** * The interpreted system itself *)

Theorem reductions_pay :
  (forall s c t, step R s c t -> usable s -> pays s c t) /\
  (forall s c t, steps R s c t -> usable s -> pays s c t) /\
  (forall rho sigma j c, reaches R rho sigma j c -> forall i L, nth_error R i = Some rho ->
     usable (App (root rho) L (map (inst sigma) (args rho))) -> attained R I rho sigma j c).
Proof.
  apply reduction_induction.
  - intros; apply (pays_drop R I); eauto using untried_defined.
  - intros f L i rho sigma c (N & <- & ?) _ A U; eapply (pays_success R I); eauto.
  - intros f L i rho sigma j c a b d u (N & <- & ?) _ A C _ P ?%never_variable U.
    eapply pays_failed; eauto. eapply P, (condition_usable R I); eauto.
  - eauto using pays_inside, usable_middle.
  - apply pays_refl.
  - intros s c t d u _ P _ Q U; apply pays_trans with t; auto. apply Q, P, U.
  - constructor.
  - intros rho sigma j c a b d _ A C _ P i L N U; econstructor; eauto.
    eapply P, (condition_usable R I); eauto.
Qed.

Theorem descents_sink s t : descends R s t -> usable s -> sinks s t.
Proof.
  induction 1 as [f L i rho sigma j c a b (N & <- & ?)|]; intro;
    [|eauto using sinks_inside, usable_middle].
  eapply (sinks_condition R I); eauto. eapply reductions_pay; eauto.
Qed.

(** The interpretation bounds the heights, in R0, of the terms over these arities. *)
Definition bounds_heights R0 arities := forall t B, any_term arities t -> usable (label t) ->
  (forall M, Qn (val M (label t) 0) <= B)%Q -> dh_at_most R0 (label t) B.

Theorem interpretation_sound arities : bounds_heights R arities.
Proof.
  intros t B _; apply (height_by_simulation R eq); auto.
  - intros s c u S ? <- U; exists u; split; auto. apply (proj1 reductions_pay); auto.
  - intros s u S ? <- U; eauto using descents_sink.
Qed.

End Soundness.
