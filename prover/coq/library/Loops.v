(** A loop proves infinite height: a start term reaches an instance of a term, and so does that
    term, by at least one step or descent. *)

From Prover Require Export Terms.

(** What is done to a term. An attempt lists the reductions in the conditions. [Drop] is a ⊥-step if
    the rule is in the label, and else does nothing. *)
Inductive action := Try (i : nat) (a : attempt) | Drop (i : nat) | Inside (n : nat) (a : action)
with attempt := Over | Holds (r : run) (a : attempt) | Fails (r : run)
with run := Stop | Then (a : action) (r : run).

(** A path may also go into an argument, or into the first condition that the attempt leaves. *)
Inductive path :=
| Act (a : action) (p : path) | Down (n : nat) (p : path) | Enter (i : nat) (a : attempt) (p : path)
| Arrive (instance : list lterm).

Scheme action_mutual := Induction for action Sort Prop
  with attempt_mutual := Induction for attempt Sort Prop
  with run_mutual := Induction for run Sort Prop.
Combined Scheme run_induction from action_mutual, attempt_mutual, run_mutual.

Lemma fill_fill tau sigma t : fill tau (fill sigma t) = fill (fun x => fill tau (sigma x)) t.
Proof.
  induction t using lterm_induction; simpl; auto. rewrite map_map; f_equal; apply map_ext_in; auto.
Qed.
Lemma fill_nothing t : fill LVar t = t.
Proof.
  induction t using lterm_induction; simpl; auto. rewrite (map_ext_in _ _ _ H), map_id; auto.
Qed.

(** A guess at what the patterns bind. [conditions_hold] tests it. *)
Fixpoint bindings p t : list (nat * lterm) := match p, t with
  | Var x, _ => [(x, t)]
  | Fun _ ps, App _ _ ts => zip bindings ps ts
  | _, _ => []
  end.

Section Loops.
Variable R : list rule.

Definition exhausted f L := alli (fun i rho => negb (root rho =? f) || has L i) 0 R.

Fixpoint conflict p t := match p, t with
  | Fun f ps, App g L ts => exhausted g L && (negb (f =? g) || any2 conflict ps ts)
  | _, _ => false
  end.

Lemma conflicts_never tau sigma ps :
  (forall p, In p ps -> forall t, conflict p t = true ->
    ~ may_become R (fill tau t) (inst sigma p)) ->
  forall ts, any2 conflict ps ts = true ->
  ~ Forall2 (may_become R) (map (fill tau) ts) (map (inst sigma) ps).
Proof.
  induction ps; destruct ts; simpl in *; try easy.
  intros []%orb_prop; inversion 1; subst; [eapply H|eapply IHps]; eauto.
Qed.

Lemma conflict_never tau sigma p :
  forall t, conflict p t = true -> ~ may_become R (fill tau t) (inst sigma p).
Proof.
  induction p as [|f ps IH] using term_induction; destruct t as [|g L ts]; simpl; try easy.
  intros [X C]%andb_prop; inversion 1 as [|? ? ? i rho ? (N & F & T)|]; subst.
  - apply (alli_nth _ _ _ _ _ X) in N; simpl in N; rewrite Nat.eqb_refl, T in N; easy.
  - rewrite Nat.eqb_refl in C; apply (conflicts_never tau sigma ps IH ts C); auto.
Qed.

(** * Playing a run. [past] has the two ends of each condition that has held, the last one first. *)

Definition guess rho ts (past : list (lterm * lterm)) x :=
  let all := zip bindings (args rho) ts ++
    zip bindings (map snd (conditions rho)) (rev (map snd past)) in
  match find (fun b => fst b =? x) all with Some b => snd b | None => LVar x end.

Fixpoint conditions_hold rho sigma (past : list (lterm * lterm)) := match past with
  | [] => true
  | (s, t) :: past =>
      match nth_error (conditions rho) (length past) with
      | Some (a, b) => equal s (inst sigma a) && equal t (inst sigma b) &&
        conditions_hold rho sigma past
      | None => false
      end
  end.

Definition consistent rho ts past :=
  let sigma := guess rho ts past in
  all2 equal ts (map (inst sigma) (args rho)) && conditions_hold rho sigma past.

Definition in_label f L i :=
  match nth_error R i with
  | Some rho => if (root rho =? f) && negb (has L i) then Some rho else None
  | None => None
  end.

Lemma in_label_untried f L i rho : in_label f L i = Some rho -> untried R f L i rho.
Proof.
  unfold in_label, untried; destruct nth_error; try easy.
  destruct (_ && _) eqn:?; intros [= <-]; tests; auto.
Qed.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern, a at level 100, b at level 200).

Fixpoint act a t {struct a} : option lterm := match t with
  | LVar _ => None
  | App f L ts =>
      match a with
      | Inside n a => do s <- nth_error ts n; do u <- act a s;
        Some (App f L (firstn n ts ++ u :: skipn (S n) ts))
      | Drop i =>
          match in_label f L i with
          | Some rho => if any2 conflict (args rho) ts then Some (App f (add L i) ts) else None
          | None => Some t
          end
      | Try i a =>
          do rho <- in_label f L i; do (past, failed) <- try a rho ts [];
          if failed : bool then Some (App f (add L i) ts)
          else if length past =? length (conditions rho)
            then Some (inst (guess rho ts past) (rhs rho))
          else None
      end
  end
with try a rho ts past {struct a} : option (list (lterm * lterm) * bool) := match a with
  | Over => if consistent rho ts past then Some (past, false) else None
  | Holds r rest =>
      do (a, _) <- nth_error (conditions rho) (length past);
      let s := inst (guess rho ts past) a in do t <- play r s; try rest rho ts ((s, t) :: past)
  | Fails r =>
      do (a, b) <- nth_error (conditions rho) (length past);
        do t <- play r (inst (guess rho ts past) a);
      if consistent rho ts past && conflict b t then Some (past, true) else None
  end
with play r t {struct r} : option lterm :=
  match r with Stop => Some t | Then a r => do u <- act a t; play r u end.

Section Instance.
Variable tau : nat -> lterm.

Definition reduces s t := exists c, steps R (fill tau s) c (fill tau t).
Definition happened (past : list (lterm * lterm)) := Forall (fun p => reduces (fst p) (snd p)) past.
Definition filled rho ts past x := fill tau (guess rho ts past x).

Lemma consistent_reaches rho ts past : consistent rho ts past = true -> happened past ->
  map (fill tau) ts = map (inst (filled rho ts past)) (args rho) /\
  exists c, reaches R rho (filled rho ts past) (length past) c.
Proof.
  unfold consistent, filled; generalize (guess rho ts past);
    intros sigma [->%equals_eq C]%andb_prop H.
  split; [apply fill_insts|]. induction H as [|[s t] past [d S] _ IH]; simpl in *;
    [eauto using no_condition|].
  destruct nth_error as [[a b]|] eqn:N; try easy; tests. apply equal_eq in H, H1; subst.
  rewrite !fill_inst in S. destruct IH; eauto using next_condition.
Qed.

Fixpoint tries a := match a with Try _ _ => true | Drop _ => false | Inside _ a => tries a end.

Lemma playing :
  (forall a s t, act a s = Some t ->
     (exists c, step R (fill tau s) c (fill tau t)) \/ tries a = false /\ t = s) /\
  (forall a rho ts past past' failed, try a rho ts past = Some (past', failed) -> happened past ->
     happened past' /\ consistent rho ts past' = true /\
     (failed = true -> exists a b t, nth_error (conditions rho) (length past') = Some (a, b) /\
                       reduces (inst (guess rho ts past') a) t /\ conflict b t = true)) /\
  (forall r s t, play r s = Some t -> reduces s t).
Proof.
  apply run_induction.
  - intros i a IH [|f L ts] t; simpl; try easy.
    destruct in_label as [rho|] eqn:U; try easy. apply in_label_untried in U.
    destruct (try a rho ts []) as [[past failed]|] eqn:T; try easy.
    destruct (IH _ _ _ _ _ T (Forall_nil _)) as (H & C & F).
    destruct (consistent_reaches _ _ _ C H) as (X & c & Reach). destruct failed.
    + intros [= <-]; left; simpl; rewrite X. destruct F as (l & b & u & N & [d S] & B); auto.
      rewrite fill_inst in S. eexists; eapply failure; eauto using conflict_never.
    + destruct (_ =? _) eqn:N; intros [= <-]; tests. rewrite N in Reach.
      left; rewrite X, fill_inst; eexists; eapply success; eauto.
  - intros i [|f L ts] t; simpl; try easy.
    destruct in_label as [rho|] eqn:U; [|intros [= <-]; auto]. destruct any2 eqn:C; intros [= <-].
    left; eexists; eapply bottom; eauto using in_label_untried, conflicts_never, conflict_never.
  - intros n a IH [|f L ts] t; cbn [act tries]; try easy.
    destruct nth_error as [s|] eqn:N; try easy.
    destruct (act a s) as [u|] eqn:A; try easy. apply nth_error_split in N as (l & r & -> & <-).
    replace (firstn _ _ ++ u :: _) with (l ++ u :: r) by (clear; induction l; simpl in *;
      congruence).
    intros [= <-]. destruct (IH _ _ A) as [[c S]|[? ->]]; auto.
    left; simpl; rewrite !map_app; eexists; apply inside, S.
  - intros rho ts past past' failed; simpl; destruct consistent eqn:C; intros [= <- <-]; easy.
  - intros r IHr a IHa rho ts past past' failed; simpl. destruct nth_error as [[l b]|]; try easy.
    destruct play eqn:P; try easy. intros T H; eapply IHa; eauto. constructor; simpl; auto.
  - intros r IHr rho ts past past' failed; simpl. destruct nth_error as [[l b]|] eqn:N; try easy.
    destruct play eqn:P; try easy. destruct (_ && _) eqn:C; intros [= <- <-]; tests; eauto 10.
  - intros s t [= <-]; exists 0; constructor.
  - intros a IHa r IHr s t; simpl. destruct act eqn:A; try easy. intros [d S]%IHr.
    destruct (IHa _ _ A) as [[c ?]|[_ <-]]; eexists; eauto using more_steps.
Qed.
End Instance.

(** * Following a path *)

Inductive eventually (Q : lterm -> Prop) : lterm -> Prop :=
| now s : Q s -> eventually Q s
| after s t : moves R s t -> eventually Q t -> eventually Q s
| within f L left s right : eventually Q s -> eventually Q (App f L (left ++ s :: right)).
Definition later Q s := exists t, moves R s t /\ eventually Q t.

Lemma later_within Q f L left s right : later Q s -> later Q (App f L (left ++ s :: right)).
Proof.
  intros (t & [[c S]|D] & ?).
  - exists (App f L (left ++ t :: right)); split; [left; eauto using inside|apply within; auto].
  - exists t; split; [right; apply below|]; auto.
Qed.

Theorem recurrence_diverges (Q : lterm -> Prop) s :
  (forall t, Q t -> later Q t) -> eventually Q s -> diverges R s.
Proof.
  intros H E; exists (eventually Q); split; auto.
  clear E; change (forall t, eventually Q t -> later Q t).
  induction 1; auto using later_within. red; eauto.
Qed.

Variable goal : lterm.

Fixpoint follow p t := match p, t with
  | Arrive instance, _ => equal t (fill (fun x => nth x instance (LVar x)) goal)
  | Act a p, _ => match act a t with Some u => follow p u | None => false end
  | Down n p, App _ _ ts => match nth_error ts n with Some u => follow p u | None => false end
  | Enter i a p, App f L ts =>
      match (do rho <- in_label f L i; do (past, _) <- try a rho ts [];
             do (a, _) <- nth_error (conditions rho) (length past);
               Some (inst (guess rho ts past) a))
      with Some u => follow p u | None => false end
  | _, LVar _ => false
  end.

Fixpoint progresses p := match p with
  | Arrive _ => false | Act a p => tries a || progresses p | Down _ p =>
    progresses p | Enter _ _ _ => true
  end.

Definition instance_of_goal t := exists tau, t = fill tau goal.

Lemma following tau p : forall t, follow p t = true ->
  eventually instance_of_goal (fill tau t) /\
  (progresses p = true -> later instance_of_goal (fill tau t)).
Proof.
  assert (Move : forall s t (P : Prop), moves R s t -> eventually instance_of_goal t ->
                 eventually instance_of_goal s /\ (P -> later instance_of_goal s))
    by (unfold later; eauto 6 using after).
  induction p as [a p IH|n p IH|i a p IH|]; simpl; intro t.
  - destruct act eqn:A; try easy. intros [? ?]%IH.
    destruct (proj1 (playing tau) _ _ _ A) as [?|[-> <-]]; auto. eapply Move; eauto; left; auto.
  - destruct t as [|f L ts]; try easy. destruct nth_error eqn:N; try easy. intros [? ?]%IH.
    apply nth_error_split in N as (left & right & -> & _). simpl; rewrite map_app; simpl.
    auto using within, later_within.
  - destruct t as [|f L ts]; try easy. destruct in_label as [rho|] eqn:U; try easy.
    destruct (try a rho ts []) as [[past failed]|] eqn:T; try easy.
    destruct nth_error as [[l b]|] eqn:N; try easy. intros [? _]%IH.
    destruct (proj1 (proj2 (playing tau)) _ _ _ _ _ _ T (Forall_nil _)) as (P & C & _).
    destruct (consistent_reaches _ _ _ _ C P) as (X & c & Reach).
    eapply Move; eauto. right; simpl; rewrite X, fill_inst.
    eapply enter; eauto using in_label_untried.
  - intros ->%equal_eq; split; [|easy]. apply now; rewrite fill_fill; red; eauto.
Qed.

Definition check_loop start stem cycle :=
  follow stem (label start) && follow cycle goal && progresses cycle.

Theorem loop_diverges start stem cycle : check_loop start stem cycle = true ->
  diverges R (label start).
Proof.
  unfold check_loop; intros; tests. apply (recurrence_diverges instance_of_goal).
  - intros t [tau ->]; eapply following; eauto.
  - rewrite <- (fill_nothing (label start)); eapply following; eauto.
Qed.

End Loops.

(** * Start terms *)

Fixpoint is_made_of arities (allowed : nat -> bool) t := match t with
  | Var _ => true
  | Fun f ts => allowed f && match nth_error arities f with Some n => n =? length ts | None =>
    false end &&
                forallb (is_made_of arities allowed) ts
  end.

Lemma is_made_of_sound arities allowed (P : nat -> Prop) t : (forall f, allowed f = true -> P f) ->
  is_made_of arities allowed t = true -> made_of arities P t.
Proof.
  intro; induction t using term_induction; simpl; intros; tests; constructor; auto.
  - destruct nth_error; tests; congruence.
  - apply Forall_forall; eauto using all_in.
Qed.

Theorem cdc_infinite R arities goal start stem cycle :
  is_made_of arities (fun _ => true) start && check_loop R goal start stem cycle = true ->
  complexity_infinite R (any_term arities).
Proof.
  intros; tests; exists start; split; [eapply is_made_of_sound|eapply loop_diverges]; eauto.
Qed.

Definition is_basic R arities roots t := match t with
  | Var _ => false
  | Fun f ts => mem f roots && defined R f && is_made_of arities (fun _ => true) t &&
                forallb (is_made_of arities (fun c => negb (defined R c))) ts
  end.

Theorem crc_infinite R arities roots goal start stem cycle :
  is_basic R arities roots start && check_loop R goal start stem cycle = true ->
  complexity_infinite R (basic_term R arities roots).
Proof.
  intros [B ?%loop_diverges]%andb_prop; exists start; split; auto.
  destruct start as [|f ts]; simpl in B; try easy; tests. exists f, ts; repeat split; auto.
  - apply mem_spec; auto.
  - destruct nth_error; tests; congruence.
  - apply Forall_forall; intros t J%(all_in _ _ _ H1). eapply is_made_of_sound, J.
    intro; apply negb_true_iff.
Qed.
