(** Lists, terms and patterns. *)

From Coq Require Export Bool Arith Lia.
From Prover Require Export Definitions.

(** Split every conjunction of tests among the hypotheses. *)
Ltac tests := repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : negb _ = true |- _ => apply negb_true_iff in H
  | H : (_ =? _) = true |- _ => apply Nat.eqb_eq in H
  | H : (_ =? _)%N = true |- _ => apply N.eqb_eq in H
  | H : (_ <=? _) = true |- _ => apply Nat.leb_le in H
  end.

Lemma all_in {A} (p : A -> bool) l x : forallb p l = true -> In x l -> p x = true.
Proof. rewrite forallb_forall; auto. Qed.

Section Pairwise.
Context {A B : Type} (p : A -> B -> bool).
Fixpoint all2 l m :=
  match l, m with [], [] => true | a :: l, b :: m => p a b && all2 l m | _, _ => false end.
Fixpoint any2 l m := match l, m with a :: l, b :: m => p a b || any2 l m | _, _ => false end.

Lemma all2_spec l m : all2 l m = true <-> Forall2 (fun a b => p a b = true) l m.
Proof.
  split; [|induction 1; simpl; auto using andb_true_intro].
  revert m; induction l; destruct m; simpl; intros; try easy. tests; auto.
Qed.

Lemma all2_replace left s t right l : (forall a, In a l -> p a s = true -> p a t = true) ->
  all2 l (left ++ s :: right) = true -> all2 l (left ++ t :: right) = true.
Proof.
  revert l; induction left; destruct l; simpl; intros; try easy; tests; apply andb_true_intro; auto.
Qed.

Lemma any2_replace left s t right l : (forall a, p a s = true -> p a t = true) ->
  any2 l (left ++ s :: right) = true -> any2 l (left ++ t :: right) = true.
Proof. intro; revert l; induction left; destruct l; simpl; rewrite ?orb_true_iff; intuition. Qed.
End Pairwise.

Section Zipping.
Context {A B C : Type} (g : A -> B -> list C).
Fixpoint zip l m := match l, m with a :: l, b :: m => g a b ++ zip l m | _, _ => [] end.
End Zipping.

Section Indexed.
Context {A : Type} (p : nat -> A -> bool).
Fixpoint alli n l := match l with [] => true | a :: l => p n a && alli (S n) l end.

Lemma alli_nth l n i a : alli n l = true -> nth_error l i = Some a -> p (n + i) a = true.
Proof.
  revert n i; induction l; destruct i; simpl; intros; try easy; tests.
  - rewrite Nat.add_0_r; congruence.
  - rewrite Nat.add_succ_r; apply (IHl (S n)); auto.
Qed.
End Indexed.

Lemma nth_replaced {A} left (s t : A) right i :
  i = length left /\ nth_error (left ++ s :: right) i = Some s
                  /\ nth_error (left ++ t :: right) i = Some t \/
  i <> length left /\ nth_error (left ++ s :: right) i = nth_error (left ++ t :: right) i.
Proof.
  revert i; induction left; destruct i; simpl; auto. destruct (IHleft i); intuition.
Qed.

Lemma nth_middle_error {A} left (s : A) right :
  nth_error (left ++ s :: right) (length left) = Some s.
Proof. induction left; auto. Qed.

Lemma nth_mapped {A B} (g : A -> B) l i b :
  nth_error (map g l) i = Some b -> exists a, nth_error l i = Some a /\ b = g a.
Proof. rewrite nth_error_map; destruct (nth_error l i); intros [=]; eauto. Qed.

Lemma nth_map_error {A B} (g : A -> B) l i d :
  nth i (map g l) d = match nth_error l i with Some a => g a | None => d end.
Proof. revert i; induction l; destruct i; simpl; auto. Qed.

Definition mem x l := existsb (Nat.eqb x) l.
Lemma mem_spec x l : mem x l = true <-> In x l.
Proof.
  unfold mem; rewrite existsb_exists; split.
  - intros (y & ? & ?); tests; congruence.
  - eauto using Nat.eqb_refl.
Qed.

Definition subset l m := forallb (fun x => mem x m) l.
Lemma subset_in l m x : subset l m = true -> In x l -> In x m.
Proof. intros H I; apply mem_spec, (all_in _ _ _ H I). Qed.

Fixpoint distinct l := match l with [] => true | x :: l => negb (mem x l) && distinct l end.
Lemma distinct_app l m : distinct (l ++ m) = true ->
  distinct l = true /\ distinct m = true /\ forall x, In x l -> ~ In x m.
Proof.
  induction l; simpl; intros; [tauto|]. tests. destruct IHl as (-> & ? & ?); auto.
  unfold mem in *; rewrite existsb_app in H; apply orb_false_elim in H as [-> H].
  repeat split; auto. intros x [<-|?]; auto. rewrite <- mem_spec; unfold mem; congruence.
Qed.

Lemma has_add tried i j : has (add tried i) j = (i =? j) || has tried j.
Proof.
  unfold has, add; rewrite N.setbit_eqb; f_equal.
  destruct (Nat.eqb_spec i j), (N.eqb_spec (N.of_nat i) (N.of_nat j)); auto; lia.
Qed.

Lemma term_induction (P : term -> Prop) : (forall x, P (Var x)) ->
  (forall f ts, (forall t, In t ts -> P t) -> P (Fun f ts)) -> forall t, P t.
Proof.
  intros V F; fix IH 1; destruct t; [apply V|apply F].
  induction ts as [|a ts IHts]; intros t I; [destruct I|].
  destruct I as [<-|I]; [apply IH|apply IHts, I].
Qed.

Lemma lterm_induction (P : lterm -> Prop) : (forall x, P (LVar x)) ->
  (forall f L ts, (forall t, In t ts -> P t) -> P (App f L ts)) -> forall t, P t.
Proof.
  intros V F; fix IH 1; destruct t; [apply V|apply F].
  induction ts as [|a ts IHts]; intros t I; [destruct I|].
  destruct I as [<-|I]; [apply IH|apply IHts, I].
Qed.

Scheme step_mutual := Minimality for step Sort Prop
  with steps_mutual := Minimality for steps Sort Prop
  with reaches_mutual := Minimality for reaches Sort Prop.
Combined Scheme reduction_induction from step_mutual, steps_mutual, reaches_mutual.

Fixpoint vars t := match t with Var x => [x] | Fun _ ts => flat_map vars ts end.

Lemma vars_in x t ts : In x (vars t) -> In t ts -> In x (flat_map vars ts).
Proof. rewrite in_flat_map; eauto. Qed.

Lemma inst_ext sigma tau t :
  (forall x, In x (vars t) -> sigma x = tau x) -> inst sigma t = inst tau t.
Proof.
  induction t using term_induction; simpl; intros; auto.
  f_equal; apply map_ext_in; eauto using vars_in.
Qed.

Lemma insts_ext sigma tau ts : (forall x, In x (flat_map vars ts) -> sigma x = tau x) ->
  map (inst sigma) ts = map (inst tau) ts.
Proof. intros; apply map_ext_in; eauto using inst_ext, vars_in. Qed.

(** The variables of the left-hand side and of the first j patterns. *)
Definition condition rho j := nth j (conditions rho) (Var 0, Var 0).
Fixpoint bound rho j := match j with
  | 0 => flat_map vars (args rho)
  | S j => bound rho j ++ vars (snd (condition rho j))
  end.

Lemma condition_nth rho j c : nth_error (conditions rho) j = Some c -> condition rho j = c.
Proof. apply nth_error_nth. Qed.

(** [covers p t]: t is an instance of the linearised p. *)
Fixpoint covers p t := match p, t with
  | Var _, _ => true
  | Fun f ps, App g L ts => (f =? g) && (L =? 0)%N && all2 covers ps ts
  | _, _ => false
  end.

Lemma covers_inst sigma p : covers p (inst sigma p) = true.
Proof.
  induction p using term_induction; simpl; auto. rewrite Nat.eqb_refl; simpl.
  induction ts; simpl in *; auto. rewrite H, IHts; auto.
Qed.

Lemma covers_insts sigma ps : all2 covers ps (map (inst sigma) ps) = true.
Proof. apply (covers_inst sigma (Fun 0 ps)). Qed.

Definition merge xs (sigma tau : nat -> lterm) x := if mem x xs then sigma x else tau x.
Lemma merge_in xs sigma tau x : In x xs -> merge xs sigma tau x = sigma x.
Proof. unfold merge; rewrite <- mem_spec; intros ->; auto. Qed.
Lemma merge_out xs sigma tau x : ~ In x xs -> merge xs sigma tau x = tau x.
Proof. unfold merge; rewrite <- mem_spec; destruct mem; tauto. Qed.

Lemma linear_match p : forall t,
  distinct (vars p) = true -> covers p t = true -> exists sigma, t = inst sigma p.
Proof.
  induction p as [x|f ps IH] using term_induction; intros t D C; [exists (fun _ => t); auto|].
  destruct t as [|g L ts]; simpl in *; try easy. tests; subst.
  enough (exists sigma, ts = map (inst sigma) ps) as [sigma ->] by eauto.
  apply all2_spec in H0. induction H0 as [|p t ps ts C _ IHs]; [exists LVar; auto|].
  simpl in *. apply distinct_app in D as (? & ? & D).
  destruct (IH p) with (t := t) as [sigma ->]; auto. destruct IHs as [tau ->]; auto.
  exists (merge (vars p) sigma tau); f_equal; [apply inst_ext|apply insts_ext]; intros; symmetry.
  - apply merge_in; auto.
  - apply merge_out; intro; eapply D; eauto.
Qed.

Lemma linear_matches ps ts : distinct (flat_map vars ps) = true -> all2 covers ps ts = true ->
  exists sigma, ts = map (inst sigma) ps.
Proof.
  intros D C; destruct (linear_match (Fun 0 ps) (App 0 0 ts) D C) as [sigma [=]]; eauto.
Qed.

Fixpoint equal s t := match s, t with
  | LVar x, LVar y => x =? y
  | App f L ss, App g M ts => (f =? g) && (L =? M)%N && all2 equal ss ts
  | _, _ => false
  end.

Lemma equal_eq s : forall t, equal s t = true -> s = t.
Proof.
  induction s as [|f L ss IH] using lterm_induction; destruct t; simpl; intros; tests; subst;
    try easy.
  f_equal. apply all2_spec in H0; induction H0; simpl in *; f_equal; auto.
Qed.

Lemma equals_eq ss ts : all2 equal ss ts = true -> ss = ts.
Proof. intro H; injection (equal_eq (App 0 0 ss) (App 0 0 ts) H); auto. Qed.

Fixpoint fill (tau : nat -> lterm) t :=
  match t with LVar x => tau x | App f L ts => App f L (map (fill tau) ts) end.

Lemma fill_inst tau sigma t : fill tau (inst sigma t) = inst (fun x => fill tau (sigma x)) t.
Proof.
  induction t using term_induction; simpl; auto. rewrite map_map; f_equal; apply map_ext_in; auto.
Qed.
Lemma fill_insts tau sigma ts :
  map (fill tau) (map (inst sigma) ts) = map (inst (fun x => fill tau (sigma x))) ts.
Proof. rewrite map_map; apply map_ext, fill_inst. Qed.

Section System.
Variable R : list rule.

Lemma untried_defined f L i rho : untried R f L i rho -> defined R f = true.
Proof.
  intros (H & <- & _); apply existsb_exists; eauto using nth_error_In, Nat.eqb_refl.
Qed.

Lemma may_become_refl t : may_become R t t.
Proof.
  induction t using lterm_induction; [constructor|apply from_arguments].
  induction ts; simpl in *; auto.
Qed.

Lemma steps_trans s c t d u : steps R s c t -> steps R t d u -> steps R s (c + d) u.
Proof. induction 1; intros; auto. rewrite <- Nat.add_assoc; eauto using more_steps. Qed.

Lemma one_step s c t : step R s c t -> steps R s c t.
Proof. intros; rewrite <- (Nat.add_0_r c); eauto using more_steps, no_step. Qed.

Fixpoint pattern p :=
  match p with Var _ => true | Fun f ps => negb (defined R f) && forallb pattern ps end.

(** Different constructors at one position. Calls are wildcards, like variables. *)
Fixpoint clash p t := match p, t with
  | Fun f ps, App g _ ts => negb (defined R g) && (negb (f =? g) || any2 clash ps ts)
  | _, _ => false
  end.

Lemma clash_inst sigma p : forall q, clash p (label q) = true -> clash p (inst sigma q) = true.
Proof.
  induction p as [|f ps IH] using term_induction; destruct q as [|g qs]; simpl; try easy.
  destruct (defined R g), (f =? g); simpl; auto.
  revert qs; induction ps; destruct qs; simpl in *; rewrite ?orb_true_iff; intuition.
Qed.

Lemma clash_insts sigma ps : forall qs,
  any2 clash ps (map label qs) = true -> any2 clash ps (map (inst sigma) qs) = true.
Proof.
  induction ps; destruct qs; simpl; rewrite ?orb_true_iff; intuition auto using clash_inst.
Qed.

Lemma covers_no_clash p : forall t, covers p t = true -> clash p t = false.
Proof.
  induction p as [|f ps IH] using term_induction; destruct t as [|g L ts]; simpl; try easy.
  intros; tests; subst. rewrite Nat.eqb_refl; apply andb_false_intro2; simpl.
  apply all2_spec in H0; induction H0; simpl in *; auto using orb_false_intro.
Qed.

Lemma covers_no_clashes ps ts : all2 covers ps ts = true -> any2 clash ps ts = false.
Proof. rewrite all2_spec; induction 1; simpl; auto using orb_false_intro, covers_no_clash. Qed.

End System.
